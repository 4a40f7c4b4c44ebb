lib_sources = files('error.c', 'memory.c')
kernel_objects = []

dependencies = [dependency('openmp'), dependency('threads'), cc.find_library('m')]

# SuiteSparse has .pc files from 7.2 on. Before that, its headers may lie in suitesparse/.
foreach name : ['UMFPACK', 'CHOLMOD']
  found = dependency(name, method: 'pkg-config', required: false, include_type: 'system')
  dependencies += found.found() ? found : cc.find_library(name.to_lower())
endforeach
if cc.has_header('suitesparse/umfpack.h', dependencies: dependencies)
  private_arguments += '-DAFE_SUITESPARSE_IN_FOLDER'
endif

dependencies += dependency('arpack', include_type: 'system')
foreach header : ['arpack.h', 'arpack/arpack.h', 'arpack-ng/arpack.h']
  if cc.has_header(header, dependencies: dependencies)
    private_arguments += '-DAFE_ARPACK_HEADER=<@0@>'.format(header)
    break
  endif
endforeach
