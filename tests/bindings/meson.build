binding_mesh = meson.current_source_dir() / 'square.msh'

if have_fortran
  # Meson does not compile a file again when a module of another target changes. So it gets copies,
  # which are renewed with the module.
  fortran_copies = {}
  foreach file : ['checks.f90', 'test_mesh.f90', 'test_operators.f90', 'test_stepper.f90',
      'test_arrays.f90', 'test_transport.f90', '../../examples/model_problem.f90']
    fortran_copies += {filesystem.stem(file): custom_target(input: [file, fortran_whole],
      output: filesystem.name(file), command: ['cp', '@INPUT0@', '@OUTPUT@'])}
  endforeach

  fortran_checks = static_library('fortran-checks', fortran_copies['checks'], dependencies: advfe_fortran_dep)
  # Callbacks must take every argument, needed or not. Hosts often trap floating-point exceptions.
  fortran_test_arguments = fortran.get_supported_arguments(
    '-Wno-unused-dummy-argument', '-fcheck=all', '-ffpe-trap=zero,invalid,overflow')
  foreach name : ['mesh', 'operators', 'stepper', 'arrays', 'transport']
    test('fortran ' + name, executable('test_fortran_' + name, fortran_copies['test_' + name],
        fortran_args: fortran_test_arguments,
        link_with: fortran_checks,
        dependencies: advfe_fortran_dep),
      args: binding_mesh, workdir: meson.current_build_dir(), suite: 'fortran', timeout: 300)
  endforeach

  test('fortran example', executable('model_problem_fortran',
      fortran_copies['model_problem'],
      fortran_args: fortran_test_arguments,
      dependencies: advfe_fortran_dep),
    suite: 'fortran', timeout: 300)

  if serves_release_1_0
    test('fortran of release 1.0', script_python,
      args: [files('test_fortran_release.py'), fortran_whole,
        advfe_fortran_library.get_shared_lib(), advfe_library.get_shared_lib(), fortran.cmd_array()],
      env: script_environment, suite: 'fortran', timeout: 300)
  endif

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
    'transport': 'test_transport.py',
    'signals': 'test_signals.py',
    'example': meson.project_source_root() / 'examples' / 'model_problem.py',
  }
    test('python ' + name, python, args: files(script), env: python_test_environment,
      depends: advfe_library.get_shared_lib(), suite: 'python', timeout: 300)
  endforeach
  range_gmsh = find_program('gmsh', required: get_option('vtk'))
  if range_gmsh.found()
    test('range figures', python, args: [files('test_range_figures.py'), range_gmsh.full_path()],
      env: python_test_environment, depends: advfe_library.get_shared_lib(), suite: 'long',
      timeout: 600)
  endif
endif
