src_sources += files('arguments.c', 'bounds.c', 'density.c', 'flow.c', 'form.c', 'masses.c', 'matrices.c',
  'openings.c', 'operators.c', 'settings.c', 'velocity.c', 'walls.c')
