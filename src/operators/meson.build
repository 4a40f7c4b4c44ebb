src_sources += files('algebra.c', 'cache.c', 'eigenvalues.c', 'field.c', 'flow.c', 'local.c',
  'matrices.c', 'operators.c', 'plan.c', 'projection.c', 'services.c')
