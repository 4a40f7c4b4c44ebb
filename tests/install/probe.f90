! probe.c in Fortran.
program probe
    use, intrinsic :: iso_fortran_env, only: dp => real64
    use advfe
    implicit none
    integer, parameter :: cells = 400
    type(advfe_mesh) :: mesh
    type(advfe_operators) :: operators
    type(advfe_spectrum) :: spectrum
    type(advfe_stepper) :: stepper
    real(dp) :: field(0:cells), norm

    field = reshape([0, 1, 0, -1], [cells + 1], pad=[0, 1, 0, -1])
    call check(advfe_mesh_create_box([cells], mesh, periodic=[.true.]))
    call check(advfe_operators_create(mesh, operators))
    call check(advfe_operators_set_velocity(operators, spread(1.0_dp, 1, cells + 1)))
    call check(advfe_spectrum_create(operators, ADVFE_MASS_LUMPED, spectrum))
    call check(advfe_spectrum_bound(spectrum, ADVFE_BOUND_NORM_A, norm))
    call check(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_LUMPED, &
            1.0_dp/cells, stepper))
    call check(advfe_stepper_advance(stepper, field, 1))
    print "(a, f8.3, f10.6, f9.6)", advfe_version(), norm, field(0:1)

contains

    subroutine check(status)
        integer, intent(in) :: status
        if (status /= ADVFE_OK) error stop advfe_last_error()
    end subroutine
end program
