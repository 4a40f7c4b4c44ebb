# They draw the pictures too, so they need gnuplot.
if not find_program('gnuplot', required: get_option('examples')).found()
  subdir_done()
endif
foreach name, suite : {'Quick': 'examples', 'BadOptions': 'examples', 'FullSize': 'long'}
  test('examples-' + name.to_lower(), find_program('python3'),
    args: [files('test_examples.py'), meson.project_build_root() / 'examples', name],
    depends: example_targets, suite: suite, timeout: 600)
endforeach
