src_sources += files('assembly.c', 'boundary.c', 'load.c', 'numbering.c', 'space.c', 'stencil.c')
