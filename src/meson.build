src_sources = files('version.c')

subdir('mesh')
subdir('operators')
subdir('spectrum')
subdir('stepper')
subdir('io')
