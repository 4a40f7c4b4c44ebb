doxygen = find_program('doxygen',
  required: get_option('docs').disable_auto_if(meson.is_subproject()))
if not doxygen.found()
  subdir_done()
endif

doxyfile = configure_file(input: 'Doxyfile.in', output: 'Doxyfile',
  configuration: {
    'version': meson.project_version(),
    'include': meson.project_source_root() / 'include',
    'output': meson.current_build_dir(),
  })

# Writes docs/reference/index.html in the build folder. Any warning is an error.
run_target('reference', command: [doxygen, doxyfile])
