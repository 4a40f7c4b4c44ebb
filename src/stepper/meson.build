src_sources += files('advance.c', 'forcing.c', 'fusion.c', 'guard.c', 'limit.c', 'options.c',
  'pull.c', 'regularizer.c', 'report.c', 'scheme.c', 'step.c', 'stepper.c',
  'schemes/exponential.c', 'schemes/fct.c', 'schemes/nonstandard.c', 'schemes/pade.c',
  'schemes/regularized.c', 'schemes/runge_kutta.c', 'schemes/theta.c')
