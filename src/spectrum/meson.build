src_sources += files('margin.c', 'pencils.c', 'spectrum.c')
