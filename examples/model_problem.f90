! The paper's model problem from Fortran: a row of its Table 1, and a Crank-Nicolson run.
!     gfortran model_problem.f90 $(pkg-config --cflags --libs advfe-fortran)
module model
    use, intrinsic :: iso_fortran_env, only: dp => real64, error_unit
    use advfe
    implicit none
contains
    subroutine check(status)
        integer, intent(in) :: status
        if (status == ADVFE_OK) return
        write (error_unit, "(a)") advfe_last_error()
        error stop
    end subroutine

    ! The context is the factor in front.
    integer function start(points, values, context)
        real(dp), intent(in) :: points(:, :)
        real(dp), intent(out) :: values(:)
        class(*), intent(inout) :: context
        start = 1
        select type (context)
        type is (real(dp))
            values = context*product(points**2*(1 - points)**4, dim=1)
            start = 0
        end select
    end function

    subroutine compare_norm(operators, mass, name, paper)
        type(advfe_operators), intent(in) :: operators
        integer, intent(in) :: mass
        character(len=*), intent(in) :: name
        real(dp), intent(in) :: paper
        type(advfe_spectrum) :: spectrum
        real(dp) :: norm
        call check(advfe_spectrum_create(operators, mass, spectrum))
        call check(advfe_spectrum_bound(spectrum, ADVFE_BOUND_NORM_A, norm))
        call advfe_spectrum_free(spectrum)
        print "('  |A|, ', a, t18, f11.6, '  paper', f11.6)", name, norm, paper
        if (.not. abs(norm/paper - 1) < 1e-7_dp) error stop "That is not the paper's value."
    end subroutine

    subroutine run(operators, scheme, steps, field)
        type(advfe_operators), intent(in) :: operators
        integer, intent(in) :: scheme, steps
        real(dp), intent(inout) :: field(:)
        type(advfe_stepper) :: stepper
        call check(advfe_stepper_create(operators, scheme, ADVFE_MASS_LUMPED, 1.0_dp/steps, &
                stepper))
        call check(advfe_stepper_advance(stepper, field, steps))
        call advfe_stepper_free(stepper)
    end subroutine
end module

program model_problem
    use model
    implicit none
    type(advfe_mesh) :: mesh
    type(advfe_operators) :: operators
    real(dp), allocatable :: angles(:, :), velocity(:, :), field(:), exact(:)
    real(dp), target :: factor = 2000
    real(dp) :: before, after, error

    call check(advfe_mesh_create_box([100, 100], mesh))
    call check(advfe_operators_create(mesh, operators))
    allocate (angles, source=acos(-1.0_dp)*advfe_mesh_coordinates(mesh))
    allocate (velocity, mold=angles)
    velocity(1, :) = sin(angles(1, :))*cos(angles(2, :))
    velocity(2, :) = -cos(angles(1, :))*sin(angles(2, :))
    call check(advfe_operators_set_velocity(operators, velocity))

    print "(a)", "Table 1, h = 0.01"
    call compare_norm(operators, ADVFE_MASS_CONSISTENT, "consistent", 216.001186_dp)
    call compare_norm(operators, ADVFE_MASS_LUMPED, "lumped", 114.622718_dp)

    allocate (field(advfe_mesh_node_count(mesh)))
    call check(advfe_field_project(operators, ADVFE_MASS_CONSISTENT, start, field, factor))
    call check(advfe_field_norm(operators, ADVFE_MASS_LUMPED, field, before))
    exact = field
    call run(operators, ADVFE_SCHEME_EXPONENTIAL, 1, exact)
    call run(operators, ADVFE_SCHEME_CRANK_NICOLSON, 100, field)

    call check(advfe_field_norm(operators, ADVFE_MASS_LUMPED, field, after))
    call check(advfe_field_norm(operators, ADVFE_MASS_LUMPED, field - exact, error))
    error = error/before
    print "(a)", "Crank-Nicolson, 100 steps to t = 1"
    print "('  relative error', es12.5, '  drift of the norm', es9.1)", error, after/before - 1
    if (.not. (abs(error/3.29243e-4_dp - 1) < 1e-3_dp .and. abs(after/before - 1) < 1e-12_dp)) then
        error stop "The error should be 3.29243e-04, and the norm should be kept."
    end if

    call advfe_operators_free(operators)
    call advfe_mesh_free(mesh)
end program
