! Arrays that are not contiguous are read and written in the order of their elements.
module array_tests
    use checks
    implicit none

contains

    ! On the unit square, the elements of K(x + 2y) add up to ∫ v·(1, 2).
    subroutine expect_flow(operators, points, expected)
        type(advfe_operators), intent(in) :: operators
        real(dp), intent(in) :: points(:, :), expected
        real(dp) :: y(size(points, 2))
        call ok(advfe_operators_apply(operators, ADVFE_MATRIX_K, points(1, :) + 2*points(2, :), y))
        call near([sum(y)], [expected], "the mean velocity")
        call ok(advfe_operators_set_velocity(operators, 0*points))
    end subroutine

    ! The square has two cells, so the shape of a cell velocity says nothing about its order.
    subroutine test_transposes()
        type(advfe_mesh) :: mesh
        type(advfe_operators) :: operators
        real(dp), parameter :: points(4, 2) = reshape([0, 1, 0, 1, 0, 0, 1, 1], [4, 2])
        integer(int32) :: cells(2, 3)
        real(dp) :: columns(4, 2), spaced(8, 2), rows(2, 4)
        cells = reshape([1, 1, 2, 4, 4, 3], [2, 3])
        columns = points
        call ok(advfe_mesh_create(transpose(columns), transpose(cells), mesh))
        rows = advfe_mesh_coordinates(mesh)
        call near([rows], [real(dp) :: 0, 0, 1, 0, 0, 1, 1, 1], "transposed coordinates")
        call expect(all([advfe_mesh_cells(mesh)] == [1, 2, 4, 1, 4, 3]), "transposed cells")
        call ok(advfe_operators_create(mesh, operators))
        call ok(advfe_operators_set_form(operators, ADVFE_FORM_CONVECTIVE))

        columns = spread([1.0_dp, 10.0_dp], 1, 4)
        spaced = -7
        spaced(::2, :) = columns
        call ok(advfe_operators_set_velocity(operators, transpose(columns)))
        call expect_flow(operators, rows, 21.0_dp)
        call ok(advfe_operators_set_velocity(operators, (transpose(columns))))
        call expect_flow(operators, rows, 21.0_dp)
        call ok(advfe_operators_set_velocity(operators, transpose(spaced(::2, :))))
        call expect_flow(operators, rows, 21.0_dp)
        call ok(advfe_operators_set_velocity(operators, transpose(columns(:, 2:1:-1))))
        call expect_flow(operators, rows, 12.0_dp)
        call ok(advfe_operators_set_cell_velocity(operators, transpose(columns(:2, :))))
        call expect_flow(operators, rows, 21.0_dp)
        call fails(advfe_operators_set_velocity(operators, (transpose(rows))), &
                ADVFE_ERROR_ARGUMENT, "the first extent of nodal_velocity is 4; it must be 2")
        call advfe_operators_free(operators)
        call advfe_mesh_free(mesh)
    end subroutine

    subroutine test_corners()
        type(advfe_mesh) :: mesh
        real(dp) :: corners(2, 2)
        corners = reshape([1, 2, 3, 5], [2, 2])
        call ok(advfe_mesh_create_box([1, 1], mesh, corners(1, :), corners(2, :)))
        call near([advfe_mesh_coordinates(mesh)], [real(dp) :: 1, 3, 2, 3, 1, 5, 2, 5], "the box")
        call advfe_mesh_free(mesh)
    end subroutine

    ! Each result goes to the second row, backwards, and the first row must stay as it is.
    subroutine test_results_of_operators()
        type(advfe_operators) :: operators
        real(dp) :: table(2, 9), z(9), expected(9)
        operators = ring(8)
        z = 2 + wave(8, 0.3_dp)
        table = spread(z, 1, 2)
        call ok(advfe_operators_apply(operators, ADVFE_MATRIX_K, z, expected))
        call ok(advfe_operators_apply(operators, ADVFE_MATRIX_K, table(1, :), table(2, 9:1:-1)))
        call near(table(2, 9:1:-1), expected, "a product in a section")
        call ok(advfe_field_to_density(operators, table(1, :), table(2, 9:1:-1)))
        call near(table(2, 9:1:-1), z**2, "a density in a section")
        call ok(advfe_field_from_density(operators, table(1, :), table(2, 9:1:-1)))
        call near(table(2, 9:1:-1), sqrt(z), "a field in a section")
        call near(table(1, :), z, "the other row")
        call advfe_operators_free(operators)
    end subroutine

    ! A field that is constant in space grows by its source.
    subroutine test_results_of_steppers()
        type :: node
            real(dp) :: kept, carried
        end type
        type(advfe_operators) :: operators
        type(advfe_stepper) :: stepper
        type(node) :: nodes(9)
        real(dp) :: sources(2, 9), block(2, 9, 2), added(2, 2)
        operators = ring(8)
        call ok(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_LUMPED, &
                0.125_dp, stepper))
        call ok(advfe_stepper_set_field_count(stepper, 2))
        sources = spread([1.0_dp, 3.0_dp], 2, 9)
        call ok(advfe_stepper_set_source(stepper, transpose(sources)))
        block = 0
        call ok(advfe_stepper_advance(stepper, block(2, :, :), 8))
        call ok(advfe_stepper_advance_to(stepper, block(2, :, :), 2.0_dp))
        call near([block(2, :, :)], [spread([2.0_dp, 6.0_dp], 1, 9)], "fields in a section")
        call near([block(1, :, :)], spread(0.0_dp, 1, 18), "what lies between them")
        added = 0
        call ok(advfe_stepper_balance(stepper, ADVFE_BALANCE_SOURCE, added(1, :)))
        call near([added], [real(dp) :: 2, 0, 6, 0], "a balance in a section")

        call ok(advfe_stepper_set_source(stepper))
        call ok(advfe_stepper_set_field_count(stepper, 1))
        call ok(advfe_stepper_set_source(stepper, sources(2, :)))
        nodes = node(5, 0)
        call ok(advfe_stepper_advance(stepper, nodes%carried, 8))
        call near(nodes%carried, spread(3.0_dp, 1, 9), "a component of a derived type")
        call near(nodes%kept, spread(5.0_dp, 1, 9), "the other component")
        call advfe_stepper_free(stepper)
        call advfe_operators_free(operators)
    end subroutine
end module

program test_arrays
    use array_tests
    implicit none
    call test_transposes()
    call test_corners()
    call test_results_of_operators()
    call test_results_of_steppers()
end program
