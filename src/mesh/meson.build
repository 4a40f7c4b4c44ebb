src_sources += files()
