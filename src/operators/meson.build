src_sources += files('algebra.c', 'assembly.c', 'batch.c', 'boundary.c', 'cache.c', 'eigenvalues.c',
  'field.c', 'flow.c', 'local.c', 'matrices.c', 'numbering.c', 'operators.c', 'plan.c',
  'projection.c', 'services.c', 'space.c')
