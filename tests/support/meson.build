support_sources = files('check.c')

support_dep = declare_dependency(
  link_with: static_library('support', support_sources,
    c_args: test_arguments,
    include_directories: private_include,
    dependencies: test_dependencies),
  include_directories: private_include,
  dependencies: test_dependencies)
