# Its first run compiles the forms, which FEniCS then keeps in its cache.
test('fenics flows', bench_python, args: files('test_flows.py'), env: python_environment,
  depends: advfe_library.get_shared_lib(), suite: 'long', timeout: 600)
