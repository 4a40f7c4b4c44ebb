src_sources = files('version.c')

subdir('mesh')
subdir('element')
subdir('space')
subdir('operators')
subdir('spectrum')
subdir('stepper')
subdir('io')
