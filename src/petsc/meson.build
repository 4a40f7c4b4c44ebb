petsc_option = get_option('petsc').disable_auto_if(meson.is_subproject())
petsc_dependencies = []
have_petsc = true
# PETSc's flags leave out MPI.
foreach name, version : {'PETSc': '>=3.18', 'parpack': '>=3.7', 'mpi-c': '>=0'}
  needed = dependency(name, version: version, method: 'pkg-config', include_type: 'system',
    required: petsc_option)
  petsc_dependencies += needed
  have_petsc = have_petsc and needed.found()
endforeach
if not have_petsc
  subdir_done()
endif

advfe_petsc_library = both_libraries('advfe-petsc',
  'core.c', 'create.c', 'cuts.c', 'eigenvalues.c', 'matrix.c', 'meeting.c', 'output.c', 'owners.c',
  'partition.c', 'solver.c',
  c_args: private_arguments,
  include_directories: private_include,
  dependencies: [petsc_dependencies, cc.find_library('m')],
  link_with: advfe_library,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'advfe-petsc.map',
  link_depends: 'advfe-petsc.map',
  version: meson.project_version(),
  install_rpath: '$ORIGIN',
  install: true)

advfe_petsc_dep = declare_dependency(link_with: advfe_petsc_library,
  dependencies: [advfe_dep, petsc_dependencies])
meson.override_dependency('advfe-petsc', advfe_petsc_dep)
install_headers(meson.project_source_root() / 'include' / 'advfe' / 'petsc.h', subdir: 'advfe')

packages += {
  'name': 'advfe-petsc',
  'description': 'libadvfe on meshes that are spread over MPI ranks',
  'requires': 'advfe = @0@, PETSc, mpi-c'.format(meson.project_version()),
  'requires_private': 'parpack',
  'libs': ' -lm', # PETSc's headers call it, and its flags leave it out.
}
