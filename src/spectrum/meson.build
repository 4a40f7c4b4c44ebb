src_sources += files('margin.c', 'spectrum.c')
