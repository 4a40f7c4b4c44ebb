src_sources += files('advance.c', 'envelope.c', 'forcing.c', 'guard.c', 'options.c', 'pull.c',
  'regularizer.c', 'report.c', 'step.c', 'stepper.c',
  'methods/fct/correction.c', 'methods/fct/edges.c', 'methods/fct/method.c',
  'methods/formula.c', 'methods/fusion.c', 'methods/horner.c', 'methods/load.c',
  'methods/polynomial.c', 'methods/rational.c', 'methods/regularized.c', 'methods/series.c',
  'methods/stability.c',
  'schemes/exponential.c', 'schemes/fct.c', 'schemes/nonstandard.c', 'schemes/pade.c',
  'schemes/radau.c',
  'schemes/regularized.c', 'schemes/runge_kutta.c', 'schemes/schemes.c', 'schemes/theta.c')
