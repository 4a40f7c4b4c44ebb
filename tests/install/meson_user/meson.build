# The test adds the probes and subprojects/libadvfe.wrap.
project('user', 'c', default_options: ['c_std=c99'])

executable('probe_c', 'probe.c', dependencies: dependency('advfe', version: '>=1.0'))

fortran = dependency('advfe-fortran', required: false)
if fortran.found()
  add_languages('fortran', native: false)
  executable('probe_fortran', 'probe.f90', dependencies: fortran)
endif
