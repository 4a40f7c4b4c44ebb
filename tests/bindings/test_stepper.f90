! Steppers and their callbacks through the Fortran module, against closed forms.
module stepper_tests
    use checks
    implicit none
    real(dp), parameter :: tau = 0.05_dp
    ! A wave on a ring of 8 cells has this frequency, and a Crank-Nicolson step turns it so far.
    real(dp), parameter :: frequency = 8*sin(pi/4), turn = 2*atan(tau*frequency/2)

    type :: diary
        integer :: calls = 0
        integer(int64) :: steps = 0, last_step = huge(0_int64)
        real(dp) :: time = 0, field(9) = 0
    end type

contains

    function on_ring(scheme) result(stepper)
        integer, intent(in) :: scheme
        type(advfe_stepper) :: stepper
        type(advfe_operators) :: operators
        operators = ring(8)
        call ok(advfe_stepper_create(operators, scheme, ADVFE_MASS_LUMPED, tau, stepper))
        call advfe_operators_free(operators)
    end function

    subroutine test_wave()
        type(advfe_stepper) :: stepper
        real(dp) :: table(2, 9), value
        integer(int64) :: count
        stepper = on_ring(ADVFE_SCHEME_THETA)
        call ok(advfe_stepper_set_option(stepper, ADVFE_OPTION_THETA, 0.5_dp))
        call ok(advfe_stepper_option(stepper, ADVFE_OPTION_THETA, value))
        call ok(advfe_stepper_set_time(stepper, 1.0_dp))
        table(1, :) = wave(8, 0.0_dp)
        call ok(advfe_stepper_advance(stepper, table(1, :), 2))
        call ok(advfe_stepper_advance(stepper, table(1, :), 3_int64))
        call ok(advfe_stepper_advance_to(stepper, table(1, :), 1 + 7*tau))
        call near(table(1, :), wave(8, 7*turn), "the wave after 7 steps")
        call ok(advfe_stepper_set_step(stepper, 0.3_dp))
        call near([value, advfe_stepper_time(stepper), advfe_stepper_step(stepper)], &
                [0.5_dp, 1 + 7*tau, 0.3_dp], "the option, the time and the step")
        call ok(advfe_stepper_counter(stepper, ADVFE_COUNTER_STEPS, count))
        call expect(count == 7, "the count of steps")
        call ok(advfe_stepper_invariant(stepper, table(1, :), value))
        call near([value], [sqrt(0.5_dp)], "the norm")
        call fails(advfe_stepper_advance(stepper, table(1, :8), 1), ADVFE_ERROR_ARGUMENT, &
                "the size of field is 8; it must be 9")
        call advfe_stepper_free(stepper)
    end subroutine

    subroutine test_limits()
        type(advfe_stepper) :: stepper
        real(dp) :: stable, safe
        stepper = on_ring(ADVFE_SCHEME_RK4)
        call ok(advfe_stepper_stable_step(stepper, stable))
        call ok(advfe_stepper_safe_step(stepper, safe))
        call expect(abs(stable*8/sqrt(8.0_dp) - 1) < 1e-7_dp, "the limit of rk4")
        call expect(safe > stable/4 .and. safe < stable*(1 + 1e-7_dp), "the safe step")
        call advfe_stepper_free(stepper)
    end subroutine

    ! The limits are infinite here, and must not come from a division that a host may trap.
    subroutine test_still_water()
        type(advfe_operators) :: operators
        type(advfe_stepper) :: stepper
        real(dp) :: field(9), stable, safe
        integer :: scheme, mass
        operators = ring(8)
        call ok(advfe_operators_set_velocity(operators, spread(0.0_dp, 1, 9)))
        do scheme = ADVFE_SCHEME_REGULARIZED, advfe_scheme_count() - 1
            if (scheme == ADVFE_SCHEME_REGULARIZED_CUSTOM) cycle
            do mass = ADVFE_MASS_CONSISTENT, ADVFE_MASS_LUMPED
                call ok(advfe_stepper_create(operators, scheme, mass, tau, stepper))
                call ok(advfe_stepper_stable_step(stepper, stable))
                safe = stable
                if (scheme /= ADVFE_SCHEME_LAX_WENDROFF) then
                    call ok(advfe_stepper_safe_step(stepper, safe))
                end if
                call expect(min(stable, safe) > huge(stable), "no limit")
                field = wave(8, 0.0_dp)
                call ok(advfe_stepper_advance(stepper, field, 50))
                call near(field, wave(8, 0.0_dp), advfe_scheme_name(scheme)//" moves nothing")
                call advfe_stepper_free(stepper)
            end do
        end do
        call advfe_operators_free(operators)
    end subroutine

    ! With R = 10 I, D is 80 I.
    subroutine test_regularizer()
        type(advfe_stepper) :: stepper
        real(dp) :: field(9)
        integer :: i
        integer(int64), parameter :: starts(10) = [1, 2, 3, 4, 5, 6, 7, 8, 9, 9]
        stepper = on_ring(ADVFE_SCHEME_REGULARIZED_CUSTOM)
        call fails(advfe_stepper_set_regularizer(stepper, starts(:9), [1], [1.0_dp]), &
                ADVFE_ERROR_ARGUMENT, "row_starts is 9; it must be 10")
        call fails(advfe_stepper_set_regularizer(stepper, starts, [1], [1.0_dp]), &
                ADVFE_ERROR_ARGUMENT, "at least 8")
        call ok(advfe_stepper_set_regularizer(stepper, starts, [(i, i=1, 8)], [(10.0_dp, i=1, 8)]))
        field = wave(8, 0.0_dp)
        call ok(advfe_stepper_advance(stepper, field, 1))
        call near(field, (1 - 40*tau**2)*wave(8, 0.0_dp) - tau*frequency*wave(8, -pi/2), "one step")
        call advfe_stepper_free(stepper)
    end subroutine

    integer function watch(steps, time, field, context)
        integer(int64), intent(in) :: steps
        real(dp), intent(in) :: time, field(:, :)
        class(*), intent(inout) :: context
        watch = 1
        select type (context)
        type is (diary)
            context = diary(context%calls + 1, steps, context%last_step, time, field(:, 1))
            if (steps < context%last_step) watch = 0
        type is (advfe_stepper)
            call advfe_stepper_interrupt(context)
            watch = 0
        end select
    end function

    subroutine test_monitor()
        type(advfe_stepper), target :: stepper
        type(diary), target :: seen
        real(dp) :: field(9)
        stepper = on_ring(ADVFE_SCHEME_CRANK_NICOLSON)
        field = wave(8, 0.0_dp)
        call ok(advfe_stepper_set_monitor(stepper, 2, watch, seen))
        call fails(advfe_stepper_set_monitor(stepper, -1, watch), ADVFE_ERROR_ARGUMENT, "interval")
        call ok(advfe_stepper_advance(stepper, field, 5))
        call expect(seen%calls == 2 .and. seen%steps == 4, "the monitor's calls")
        call near([seen%time, seen%field], [4*tau, wave(8, 4*turn)], "what the monitor saw")
        seen%last_step = 6
        call fails(advfe_stepper_advance(stepper, field, 5), ADVFE_ERROR_CALLBACK, "monitor")
        call ok(advfe_stepper_set_monitor(stepper, 1_int64, watch, stepper))
        call fails(advfe_stepper_advance(stepper, field, 5), ADVFE_ERROR_CALLBACK, "interrupt")
        call ok(advfe_stepper_set_monitor(stepper, 1))
        call ok(advfe_stepper_advance(stepper, field, 1))
        call near(field, wave(8, 6*turn), "stopped calls changed nothing")
        call advfe_stepper_free(stepper)
    end subroutine

    ! Column k is k × time.
    integer function ramp(time, values, context)
        real(dp), intent(in) :: time
        real(dp), intent(inout) :: values(:, :)
        class(*), intent(inout) :: context
        integer :: k
        do k = 1, size(values, 2)
            values(:, k) = k*time
        end do
        ramp = 0
    end function

    integer function backwards(time, values, context)
        real(dp), intent(in) :: time
        real(dp), intent(inout) :: values(:, :)
        class(*), intent(inout) :: context
        values = -1
        backwards = merge(0, 1, all(shape(values) == [1, 9]))
    end function

    subroutine test_sources_and_velocity()
        type(advfe_stepper) :: stepper
        real(dp) :: fields(9, 2), added(2)
        stepper = on_ring(ADVFE_SCHEME_CRANK_NICOLSON)
        call ok(advfe_stepper_set_source_callback(stepper, ramp))
        call ok(advfe_stepper_set_field_count(stepper, 2))
        call expect(advfe_stepper_field_count(stepper) == 2, "two fields")
        fields = 0
        call ok(advfe_stepper_advance(stepper, fields, 20))
        call near([fields], [spread([0.5_dp, 1.0_dp], 1, 9)], "the integral of the ramp")
        call fails(advfe_stepper_set_source(stepper, transpose(fields)), ADVFE_ERROR_ARGUMENT, &
                "the last extent of nodal_values is 9; it must be 2")
        call ok(advfe_stepper_set_source(stepper, fields))
        call ok(advfe_stepper_advance(stepper, fields, 20))
        call ok(advfe_stepper_balance(stepper, ADVFE_BALANCE_SOURCE, added))
        call near(added, [1.0_dp, 2.0_dp], "what the sources added")

        call ok(advfe_stepper_set_source(stepper))
        call ok(advfe_stepper_set_velocity_callback(stepper, backwards))
        fields = spread(wave(8, 0.0_dp), 2, 2)
        call ok(advfe_stepper_advance(stepper, fields, 3))
        call ok(advfe_stepper_set_velocity_callback(stepper))
        call ok(advfe_stepper_advance(stepper, fields, 1))
        call near(fields(:, 2), wave(8, -2*turn), "three steps back and one forward")
        call advfe_stepper_free(stepper)
    end subroutine

    subroutine test_inflow()
        type(advfe_mesh) :: mesh
        type(advfe_operators) :: operators
        type(advfe_stepper) :: stepper
        real(dp) :: field(5), came_in
        call ok(advfe_mesh_create_box([4], mesh))
        call ok(advfe_operators_create(mesh, operators))
        field = 1
        call ok(advfe_operators_set_velocity(operators, field))
        call ok(advfe_operators_set_boundary(operators, ADVFE_ALL_LABELS, ADVFE_BOUNDARY_OPEN))
        call ok(advfe_stepper_create(operators, ADVFE_SCHEME_CRANK_NICOLSON, ADVFE_MASS_LUMPED, &
                tau, stepper))
        call ok(advfe_stepper_set_inflow_callback(stepper, ramp))
        call ok(advfe_stepper_advance(stepper, field, 20))
        call ok(advfe_stepper_set_inflow(stepper, spread(3.0_dp, 1, 5)))
        call ok(advfe_stepper_advance(stepper, field, 20))
        call ok(advfe_stepper_balance(stepper, ADVFE_BALANCE_INFLOW, came_in))
        call near([came_in], [3.5_dp], "the integral of the inflow over time")
        call advfe_stepper_free(stepper)
        call advfe_operators_free(operators)
        call advfe_mesh_free(mesh)
    end subroutine

    ! A step of Euler's turns a spike into (-0.2, 1, 0.2).
    subroutine test_range()
        type(advfe_stepper) :: stepper
        real(dp), parameter :: spike(9) = [0, 0, 1, 0, 0, 0, 0, 0, 0]
        real(dp), parameter :: repaired(9) = [0, 0, 8, 2, 0, 0, 0, 0, 0]/10.0_dp
        real(dp) :: fields(9, 3), placed(2, 3)
        stepper = on_ring(ADVFE_SCHEME_EULER)
        call ok(advfe_stepper_set_option(stepper, ADVFE_OPTION_ALLOW_GROWTH, 1.0_dp))
        call ok(advfe_stepper_set_field_count(stepper, 3))
        call ok(advfe_stepper_set_range(stepper, 1, 0.0_dp, huge(1.0_dp)))
        call ok(advfe_stepper_set_fractions(stepper, 2, 2))
        fields = reshape([spike, spike, 1 - spike], shape(fields))
        call ok(advfe_stepper_advance(stepper, fields, 1))
        call near(pack(fields, .true.), [repaired, repaired, 1 - repaired], "the repaired spikes")
        call ok(advfe_stepper_set_fractions(stepper, ADVFE_ALL_FIELDS, 0))
        call ok(advfe_stepper_set_option(stepper, ADVFE_OPTION_RANGE_THRESHOLD, 1.0_dp))
        fields = spread(spike, 2, 3)
        call ok(advfe_stepper_advance(stepper, fields, 1))
        call ok(advfe_stepper_placed_mass(stepper, placed(1, :)))
        call near(placed(1, :), [0.2_dp/8, 0.0_dp, 0.0_dp], "the mass that was placed")
        call fails(advfe_stepper_set_range(stepper, 0, 0.0_dp, 1.0_dp), ADVFE_ERROR_ARGUMENT, &
                "field is 0; it must be ADVFE_ALL_FIELDS, or from 1 to 3")
        call fails(advfe_stepper_set_fractions(stepper, 3, 2), ADVFE_ERROR_ARGUMENT, &
                "field_count is 2; it must be at most 1")
        call advfe_stepper_free(stepper)
    end subroutine
end module

program test_stepper
    use stepper_tests
    implicit none
    call test_wave()
    call test_limits()
    call test_still_water()
    call test_regularizer()
    call test_monitor()
    call test_sources_and_velocity()
    call test_inflow()
    call test_range()
end program
