install_tools = true
foreach name : ['git', 'cmake', 'c++']
  install_tools = find_program(name, required: get_option('install_tests')).found() and install_tools
endforeach

# The tests expect whatever this build has.
if install_tools
  test('install', script_python,
    args: [files('test_install.py'), meson.project_version(), components,
      have_python ? ['python=' + python.full_path()] : []],
    env: script_environment, suite: 'long', timeout: 1200)
  test('setup', script_python, args: [files('test_setup.py'), components],
    env: script_environment, suite: 'long', timeout: 1200)
endif

# test_setup.py builds its own. This one gives the linters its flags.
if have_petsc
  executable('without_mumps', 'without_mumps.c', dependencies: [advfe_petsc_dep, cc.find_library('m')])
endif
