# The dense references are plain loops that take most of a test's time under a sanitizer.
references = static_library('references', 'arrays.c', 'dense.c', 'formulas.c', 'integrals.c',
  c_args: test_arguments + (sanitized ? ['-fno-sanitize=all', '-O3'] : []),
  include_directories: private_include,
  dependencies: test_dependencies)

support_sources = files('check.c', 'flows.c', 'meshes.c', 'owned.c', 'problem.c', 'random.c', 'repairs.c')

support_dep = declare_dependency(
  link_with: static_library('support', support_sources,
    objects: references.extract_all_objects(recursive: false),
    c_args: test_arguments,
    include_directories: private_include,
    dependencies: test_dependencies),
  include_directories: private_include,
  dependencies: [test_dependencies, dependency('lapack')])

# For the internal suites alone, since it calls lib/.
grids = static_library('grids', 'grids.c',
  c_args: test_arguments,
  include_directories: private_include,
  dependencies: test_dependencies)
