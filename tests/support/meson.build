support_sources = files('arrays.c', 'check.c', 'flows.c', 'meshes.c', 'owned.c', 'problem.c',
  'random.c')

# The dense references.
support_sources += files('dense.c', 'formulas.c', 'integrals.c')
lapack = dependency('lapack')

support_dep = declare_dependency(
  link_with: static_library('support', support_sources,
    c_args: test_arguments,
    include_directories: private_include,
    dependencies: test_dependencies),
  include_directories: private_include,
  dependencies: [test_dependencies, lapack])
