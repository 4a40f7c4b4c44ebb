# Each page's C code is compiled and run. The README must show the first example as it is.
page_tool = [find_program('python3'), files('page.py')]
pages = {
  'readme': ['../../README.md', files('../../examples/first.c')],
  'tutorial': ['../../docs/tutorial.md', []],
}
foreach name, page : pages
  page_source = custom_target(input: page[0], output: name + '.c',
    command: [page_tool, 'extract', '@INPUT@', '@OUTPUT@'])
  test('docs-' + name, page_tool[0],
    args: [page_tool[1], 'run', files(page[0]),
           executable(name, page_source, dependencies: [advfe_dep, cc.find_library('m')]), page[1]],
    suite: 'docs', timeout: 300)
endforeach
