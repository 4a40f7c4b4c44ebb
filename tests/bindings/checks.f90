! Assertions and a small problem for the Fortran tests. A failure ends the program.
module checks
    use, intrinsic :: iso_fortran_env, only: dp => real64, int32, int64
    use advfe
    implicit none
    real(dp), parameter :: pi = acos(-1.0_dp)

contains

    subroutine expect(condition, claim)
        logical, intent(in) :: condition
        character(len=*), intent(in) :: claim
        if (.not. condition) error stop "not true: "//claim
    end subroutine

    subroutine ok(status)
        integer, intent(in) :: status
        call expect(status == ADVFE_OK, "the call succeeds: "//advfe_last_error())
    end subroutine

    subroutine fails(status, expected, words)
        integer, intent(in) :: status, expected
        character(len=*), intent(in) :: words
        call expect(status == expected, advfe_status_name(expected)//" for '"//words//"'")
        call expect(index(advfe_last_error(), words) > 0, "'"//words//"' in: "//advfe_last_error())
    end subroutine

    subroutine near(found, expected, claim)
        real(dp), intent(in) :: found(:), expected(:)
        character(len=*), intent(in) :: claim
        call expect(size(found) == size(expected), claim//" has its size")
        call expect(all(abs(found - expected) <= 1e-12_dp), claim)
    end subroutine

    ! Unit speed round a ring of length 1: with the lumped mass, A is the central difference.
    function ring(cell_count) result(operators)
        integer, intent(in) :: cell_count
        type(advfe_operators) :: operators
        type(advfe_mesh) :: mesh
        call ok(advfe_mesh_create_box([cell_count], mesh, periodic=[.true.]))
        call ok(advfe_operators_create(mesh, operators))
        call advfe_mesh_free(mesh)
        call ok(advfe_operators_set_velocity(operators, spread(1.0_dp, 1, cell_count + 1)))
    end function

    ! sin(2πx − phase) on the nodes of that ring.
    function wave(cell_count, phase) result(field)
        integer, intent(in) :: cell_count
        real(dp), intent(in) :: phase
        real(dp) :: field(cell_count + 1)
        integer :: i
        field = [(sin(2*pi*mod(i, cell_count)/cell_count - phase), i=0, cell_count)]
    end function
end module
