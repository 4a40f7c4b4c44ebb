fortran_folder = 'advfe' / 'fortran'
# Another compiler's sanitisers would not link with gfortran's.
have_fortran = add_languages('fortran', native: false,
  required: get_option('fortran').disable_auto_if(
    meson.is_subproject() or get_option('b_sanitize') != 'none'))
if not have_fortran
  subdir_done()
endif
fortran = meson.get_compiler('fortran')

# Each file, with its module, after those that it uses.
fortran_modules = {
  'constants.f90': 'advfe_constants',
  'c_mesh.f90': 'advfe_c_mesh',
  'c_solver.f90': 'advfe_c_solver',
  'support.f90': 'advfe_support',
  'arrays.f90': 'advfe_arrays',
  'callbacks.f90': 'advfe_callbacks',
  'mesh.f90': 'advfe_meshes',
  'operators.f90': 'advfe_operations',
  'coefficients.f90': 'advfe_coefficients',
  'scheme.f90': 'advfe_schemes',
  'stepper.f90': 'advfe_steppers',
  'output.f90': 'advfe_output',
  'front.f90': 'advfe',
}
fortran_sources = []
foreach file, module : fortran_modules
  fortran_sources += files(file)
endforeach

# Release 1.0 was built only with version scripts, and tested only with gfortran.
serves_release_1_0 = has_version_script and fortran.get_id() == 'gcc'

# OpenMP is there only to give each thread its own last message.
advfe_fortran_library = both_libraries('advfe-fortran', fortran_sources,
  serves_release_1_0 ? files('release_1_0.c') : [],
  link_args: serves_release_1_0 ? version_script_flag + meson.current_source_dir() / 'versions.ld' : [],
  link_depends: 'versions.ld',
  link_language: 'fortran',
  fortran_args: fortran.first_supported_argument('-qopenmp', '-fopenmp', '-mp'),
  override_options: ['fortran_std=f2018'],
  link_with: advfe_library,
  version: meson.project_version(),
  install_rpath: '$ORIGIN',
  install: true)

advfe_fortran_dep = declare_dependency(link_with: advfe_fortran_library, dependencies: advfe_dep)
meson.override_dependency('advfe-fortran', advfe_fortran_dep)

# Meson does not install module files by itself. They serve one compiler only, so the source is
# installed too, as a single file.
foreach file, module : fortran_modules
  custom_target(module + '.mod',
    input: advfe_fortran_library.get_shared_lib(),
    output: module + '.mod',
    command: ['cp', '@INPUT@.p' / module + '.mod', '@OUTPUT@'],
    install: true, install_dir: get_option('includedir') / fortran_folder)
endforeach
fortran_whole = custom_target('advfe.f90', input: fortran_sources, output: 'advfe.f90',
  command: ['cat', '@INPUT@'], capture: true,
  install: true, install_dir: get_option('includedir') / fortran_folder)

packages += {
  'name': 'advfe-fortran',
  'description': 'The Fortran module of libadvfe',
  'requires': 'advfe = ' + meson.project_version(),
  'cflags': '-I${includedir}' / fortran_folder,
}
