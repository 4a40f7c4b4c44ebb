binding_mesh = meson.current_source_dir() / 'square.msh'

if have_fortran
  fortran_checks = static_library('fortran-checks', 'checks.f90', dependencies: advfe_fortran_dep)
  # Callbacks must take every argument, needed or not. Hosts often trap floating-point exceptions.
  fortran_test_arguments = fortran.get_supported_arguments(
    '-Wno-unused-dummy-argument', '-fcheck=all', '-ffpe-trap=zero,invalid,overflow')
  foreach name : ['mesh', 'operators', 'stepper', 'arrays']
    test('fortran ' + name, executable('test_fortran_' + name, 'test_@0@.f90'.format(name),
        fortran_args: fortran_test_arguments,
        link_with: fortran_checks,
        dependencies: advfe_fortran_dep),
      args: binding_mesh, workdir: meson.current_build_dir(), suite: 'fortran', timeout: 300)
  endforeach

  test('fortran example', executable('model_problem_fortran',
      meson.project_source_root() / 'examples' / 'model_problem.f90',
      fortran_args: fortran_test_arguments,
      dependencies: advfe_fortran_dep),
    suite: 'fortran', timeout: 300)

  # Only gfortran can print its interfaces as C.
  if fortran.get_id() == 'gcc'
    test('fortran covers the API', script_python,
      args: [files('test_fortran_api.py'), fortran_whole, fortran.cmd_array()],
      env: script_environment, suite: 'fortran', timeout: 300)
  endif
endif

if have_python
  python_test_environment = python_environment
  python_test_environment.append('PYTHONPATH', script_environment['PYTHONPATH'])
  foreach name, script : {
    'covers the API': 'test_python_api.py',
    'handles': 'test_handles.py',
    'stepper': 'test_stepper.py',
    'signals': 'test_signals.py',
    'example': meson.project_source_root() / 'examples' / 'model_problem.py',
  }
    test('python ' + name, python, args: files(script), env: python_test_environment,
      depends: advfe_library.get_shared_lib(), suite: 'python', timeout: 300)
  endforeach
endif
