# These use the scratch folder and the locale of the tests of files.
if not is_variable('file_support_dep')
  subdir_done()
endif

host_support_dep = declare_dependency(
  link_with: static_library('host-support', 'callbacks.c',
    c_args: test_arguments, dependencies: support_dep),
  dependencies: file_support_dep)

# See allocator.h.
wrapped = []
foreach name : ['calloc', 'mmap64', 'munmap', 'newlocale', 'fdopen', 'afe_allocate', 'afe_free']
  wrapped += '-Wl,--wrap=' + name
endforeach
trial_dep = declare_dependency(
  link_whole: static_library('trial', 'allocator.c', 'trial.c',
    c_args: private_arguments + test_arguments, dependencies: [dependencies, support_dep]),
  link_with: advfe_internal,
  link_args: wrapped,
  dependencies: [dependencies, host_support_dep, cc.find_library('suitesparseconfig')])

foreach name : ['memory_setup', 'memory_stepping', 'memory_transport']
  test(name, executable('test_' + name, 'test_@0@.c'.format(name),
      c_args: test_arguments, dependencies: [trial_dep, scenario_dep]),
    suite: 'unit', timeout: 600)
endforeach

test('multigrid_resources', executable('test_multigrid_resources', 'test_multigrid_resources.c',
    c_args: private_arguments + test_arguments, link_with: grids, dependencies: trial_dep),
  env: fixed_teams, suite: ['unit', 'threads'], timeout: 600)

public_dependencies = [advfe_dep, host_support_dep, dependency('openmp')]
test('threads', executable('test_threads', 'test_threads.c',
    c_args: test_arguments, dependencies: public_dependencies),
  env: fixed_teams, suite: ['unit', 'threads'], timeout: 600)
test('process', executable('test_process', 'test_process.c',
    c_args: test_arguments, dependencies: public_dependencies),
  env: comma_environment, depends: comma_locale, suite: 'long', timeout: 600)
test('size_limits', executable('test_size_limits', 'test_size_limits.c',
    c_args: test_arguments, dependencies: public_dependencies),
  suite: 'unit', timeout: 600)
test('arpack_host', executable('test_arpack_host', 'test_arpack_host.c',
    c_args: private_arguments + test_arguments, dependencies: [dependencies, public_dependencies]),
  suite: 'unit', timeout: 600)

# Each internal test, with the functions that it takes over and its environment.
internal_tests = {
  'barriers': [['-Wl,--wrap=afe_parallel', '-Wl,--wrap=afe_barrier'], {}],
  'crowding': [[], {}],
  'fork': [['-Wl,--wrap=afe_lock_give_back'], fixed_teams],
}
foreach name, needs : internal_tests
  test(name, executable('test_' + name, 'test_@0@.c'.format(name), 'child.c',
      c_args: private_arguments + test_arguments, link_args: needs[0],
      link_with: advfe_internal, dependencies: [dependencies, support_dep]),
    env: needs[1], suite: 'unit', timeout: 600)
endforeach

# These read what Linux says of the process, which a sanitizer or an emulator would change.
if host_machine.system() == 'linux' and cc.has_function('mallopt') and not sanitized
  test('footprint', executable('test_footprint', 'test_footprint.c', 'child.c',
      c_args: private_arguments + test_arguments,
      link_with: advfe_internal, dependencies: [dependencies, support_dep]),
    suite: 'long', timeout: 600)
  test('late_load', executable('test_late_load', 'test_late_load.c', 'child.c',
      c_args: test_arguments, include_directories: private_include,
      dependencies: [cmocka, dependency('openmp'), dependency('dl')]),
    args: advfe_library.get_shared_lib(), env: {'OMP_NUM_THREADS': '2'},
    suite: 'long', timeout: 600)
endif

race = executable('race', 'race.c',
  include_directories: private_include, link_with: advfe_internal, dependencies: dependencies)
if get_option('b_sanitize') == 'thread'
  test('a race is noticed', find_program('sh'),
    args: ['-c', '"$0" 2>&1 | grep "ThreadSanitizer: data race"', race], suite: 'threads')
endif
