! Fortran procedures as callbacks. C is given one of the entry points here, and as its context a
! record that holds the procedure, the caller's own context and the shape of the arrays.
module advfe_callbacks
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: advfe_point_function, advfe_time_function, advfe_monitor
    public :: callback_record, keep_context, enter_point_function, enter_time_function, &
            enter_monitor

    abstract interface
        ! points(dimension, point_count) and values(point_count).
        integer function advfe_point_function(points, values, context)
            import
            real(c_double), intent(in) :: points(:, :)
            real(c_double), intent(out) :: values(:)
            class(*), intent(inout) :: context
        end function

        ! values(node_count, field_count), or for a velocity the shape that its setter takes.
        integer function advfe_time_function(time, values, context)
            import
            real(c_double), intent(in) :: time
            real(c_double), intent(inout) :: values(:, :)
            class(*), intent(inout) :: context
        end function

        ! field(node_count, field_count).
        integer function advfe_monitor(steps, time, field, context)
            import
            integer(c_int64_t), intent(in) :: steps
            real(c_double), intent(in) :: time, field(:, :)
            class(*), intent(inout) :: context
        end function
    end interface

    type :: callback_record
        procedure(advfe_point_function), pointer, nopass :: of_points
        procedure(advfe_time_function), pointer, nopass :: of_time
        procedure(advfe_monitor), pointer, nopass :: monitor
        class(*), pointer :: context
        integer(c_int32_t) :: extents(2)
        ! Stands in for a context that the caller did not give.
        logical :: no_context
    end type

contains

    subroutine keep_context(record, context)
        type(callback_record), intent(inout), target :: record
        class(*), target, optional :: context
        if (present(context)) then
            record%context => context
        else
            record%no_context = .true.
            record%context => record%no_context
        end if
    end subroutine

    recursive integer(c_int) function enter_point_function(count, points, values, address) &
            result(outcome) bind(c, name="")
        integer(c_int32_t), value :: count
        type(c_ptr), value :: points, values, address
        type(callback_record), pointer :: record
        real(c_double), pointer :: positions(:, :), results(:)
        call c_f_pointer(address, record)
        call c_f_pointer(points, positions, [record%extents(1), count])
        call c_f_pointer(values, results, [count])
        outcome = record%of_points(positions, results, record%context)
    end function

    recursive integer(c_int) function enter_time_function(time, values, address) result(outcome) &
            bind(c, name="")
        real(c_double), value :: time
        type(c_ptr), value :: values, address
        type(callback_record), pointer :: record
        real(c_double), pointer :: results(:, :)
        call c_f_pointer(address, record)
        call c_f_pointer(values, results, record%extents)
        outcome = record%of_time(time, results, record%context)
    end function

    recursive integer(c_int) function enter_monitor(steps, time, field, address) result(outcome) &
            bind(c, name="")
        integer(c_int64_t), value :: steps
        real(c_double), value :: time
        type(c_ptr), value :: field, address
        type(callback_record), pointer :: record
        real(c_double), pointer :: fields(:, :)
        call c_f_pointer(address, record)
        call c_f_pointer(field, fields, record%extents)
        outcome = record%monitor(steps, time, fields, record%context)
    end function
end module
