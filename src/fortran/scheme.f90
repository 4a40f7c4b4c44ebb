! The time-stepping schemes.
module advfe_schemes
    use, intrinsic :: iso_c_binding
    use advfe_support
    use advfe_c_solver
    implicit none
    private
    public :: advfe_scheme_count, advfe_scheme_from_name, advfe_scheme_name, advfe_scheme_order, &
            advfe_scheme_is_conservative, advfe_scheme_is_reversible

contains

    ! The schemes have the values of their constants, from 0.
    pure integer(c_int) function advfe_scheme_count()
        advfe_scheme_count = c_scheme_count()
    end function

    integer(c_int) function advfe_scheme_from_name(name, scheme) result(status)
        character(len=*), intent(in) :: name
        integer(c_int), intent(out) :: scheme
        status = passed(c_scheme_from_name(to_c(name), scheme))
    end function

    function advfe_scheme_name(scheme) result(name)
        integer(c_int), intent(in) :: scheme
        character(len=:), allocatable :: name
        call from_c(c_scheme_name(scheme), name)
    end function

    pure integer(c_int) function advfe_scheme_order(scheme)
        integer(c_int), intent(in) :: scheme
        advfe_scheme_order = c_scheme_order(scheme)
    end function

    pure logical function advfe_scheme_is_conservative(scheme)
        integer(c_int), intent(in) :: scheme
        advfe_scheme_is_conservative = c_scheme_is_conservative(scheme) /= 0
    end function

    pure logical function advfe_scheme_is_reversible(scheme)
        integer(c_int), intent(in) :: scheme
        advfe_scheme_is_reversible = c_scheme_is_reversible(scheme) /= 0
    end function
end module
