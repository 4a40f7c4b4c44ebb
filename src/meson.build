src_sources = files('version.c')

subdir('mesh')
subdir('io')
