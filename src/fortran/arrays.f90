! Hands C the elements of any real array, one after the other.
!
! No procedure may leave this to the attribute `contiguous`. For such an argument gfortran
! packs transpose(x), but may describe the result with the shape and the strides of x.
module advfe_arrays
    use, intrinsic :: iso_c_binding
    implicit none
    private
    public :: address_of, copy_back

contains

    ! The address of the array if it is contiguous, else that of a new copy, and NULL if it is
    ! absent. Both arguments must be targets.
    type(c_ptr) function address_of(array, copy) result(address)
        real(c_double), intent(in), target, optional :: array(..)
        real(c_double), allocatable, intent(out), target :: copy(:)
        if (.not. present(array)) then
            address = c_null_ptr
        else if (is_contiguous(array)) then
            address = c_loc(array)
        else
            call gather(array, copy)
            address = c_loc(copy)
        end if
    end function

    ! Fortran reaches the elements only once the rank is known, and allows ranks up to 15.
    subroutine gather(array, copy)
        real(c_double), intent(in) :: array(..)
        real(c_double), allocatable, intent(out) :: copy(:)
        select rank (array)
        rank (1); copy = pack(array, .true.)
        rank (2); copy = pack(array, .true.)
        rank (3); copy = pack(array, .true.)
        rank (4); copy = pack(array, .true.)
        rank (5); copy = pack(array, .true.)
        rank (6); copy = pack(array, .true.)
        rank (7); copy = pack(array, .true.)
        rank (8); copy = pack(array, .true.)
        rank (9); copy = pack(array, .true.)
        rank (10); copy = pack(array, .true.)
        rank (11); copy = pack(array, .true.)
        rank (12); copy = pack(array, .true.)
        rank (13); copy = pack(array, .true.)
        rank (14); copy = pack(array, .true.)
        rank (15); copy = pack(array, .true.)
        end select
    end subroutine

    ! Gives the array what C has written at its address_of.
    subroutine copy_back(array, copy)
        real(c_double), intent(inout) :: array(..)
        real(c_double), allocatable, intent(in) :: copy(:)
        if (.not. allocated(copy)) return
        select rank (array)
        rank (1); array = reshape(copy, shape(array))
        rank (2); array = reshape(copy, shape(array))
        rank (3); array = reshape(copy, shape(array))
        rank (4); array = reshape(copy, shape(array))
        rank (5); array = reshape(copy, shape(array))
        rank (6); array = reshape(copy, shape(array))
        rank (7); array = reshape(copy, shape(array))
        rank (8); array = reshape(copy, shape(array))
        rank (9); array = reshape(copy, shape(array))
        rank (10); array = reshape(copy, shape(array))
        rank (11); array = reshape(copy, shape(array))
        rank (12); array = reshape(copy, shape(array))
        rank (13); array = reshape(copy, shape(array))
        rank (14); array = reshape(copy, shape(array))
        rank (15); array = reshape(copy, shape(array))
        end select
    end subroutine
end module
