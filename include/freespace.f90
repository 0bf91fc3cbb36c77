! freespace for Fortran: the convolution phi = U * rho in unbounded space, on plain arrays.
!
!   use freespace
!   type(freespace_plan) :: plan
!   call plan%create(shape(rho), spacing, '-mat_freespace_kernel yukawa')
!   call plan%apply(rho, phi)
!   call plan%destroy()
!
! Module files are tied to one compiler, so compile this file with your program, and link with
! libfreespace. It is Fortran 2018, and wraps freespacearray.h. Reals are double precision.
!
! Each call ends with the optional arguments stat and errmsg, as allocate does. stat is 0 on success,
! and otherwise errmsg gets the cause. Without stat, an error prints its cause and stops the program.
module freespace
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  implicit none
  private

  ! A grid, a kernel and the transforms for them, to be applied to any number of densities. A copy
  ! made by assignment is the same plan: destroy only one of them.
  type, public :: freespace_plan
    private
    type(c_ptr) :: handle = c_null_ptr
    integer :: dim = 0
    integer :: count(3) = 0 ! this process's nodes on each axis
  contains
    procedure, private :: create_with_spacings, create_with_one_spacing
    generic :: create => create_with_spacings, create_with_one_spacing
    procedure :: create_mpi, apply, destroy
  end type freespace_plan

  ! PETSc's code for arguments whose sizes do not agree.
  integer(c_int), parameter :: wrong_size = 60

  interface
    integer(c_int) function c_create(dim, sizes, spacing, options, plan) &
        bind(c, name='FreeSpacePlanCreate')
      import :: c_char, c_double, c_int, c_ptr
      integer(c_int), value :: dim
      integer(c_int), intent(in) :: sizes(*)
      real(c_double), intent(in) :: spacing(*)
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(out) :: plan
    end function c_create

    integer(c_int) function c_create_mpi(comm, dim, sizes, spacing, start, count, options, plan) &
        bind(c, name='FreeSpacePlanCreateMPIFortran')
      import :: c_char, c_double, c_int, c_ptr
      integer(c_int), value :: comm, dim
      integer(c_int), intent(in) :: sizes(*), start(*), count(*)
      real(c_double), intent(in) :: spacing(*)
      character(kind=c_char), intent(in) :: options(*)
      type(c_ptr), intent(out) :: plan
    end function c_create_mpi

    integer(c_int) function c_apply(plan, rho, phi, gradient) bind(c, name='FreeSpacePlanApply')
      import :: c_int, c_ptr
      type(c_ptr), value :: plan, rho, phi, gradient
    end function c_apply

    integer(c_int) function c_destroy(plan) bind(c, name='FreeSpacePlanDestroy')
      import :: c_int, c_ptr
      type(c_ptr), intent(inout) :: plan
    end function c_destroy

    type(c_ptr) function c_error_message() bind(c, name='FreeSpaceGetErrorMessage')
      import :: c_ptr
    end function c_error_message

    integer(c_size_t) function c_strlen(text) bind(c, name='strlen')
      import :: c_ptr, c_size_t
      type(c_ptr), value :: text
    end function c_strlen
  end interface

contains

  ! call plan%create(sizes, spacing[, options]) makes a plan for this process alone, in place of any
  ! that the variable held.
  !   sizes    the nodes on each of one, two or three axes, as shape(rho) gives them
  !   spacing  the distance between nodes: one for each axis, or a scalar for all
  !   options  any of the -mat_freespace_... options, as on a command line
  subroutine create_with_spacings(plan, sizes, spacing, options, stat, errmsg)
    class(freespace_plan), intent(inout) :: plan
    integer, intent(in) :: sizes(:)
    real(c_double), intent(in) :: spacing(:)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(c_int) :: code

    call plan%destroy()
    if (size(spacing) /= size(sizes)) then
      call report(wrong_size, 'spacing must have an entry for each of the sizes', stat, errmsg)
      return
    end if
    code = c_create(size(sizes, kind=c_int), int(sizes, c_int), spacing, c_text(options), &
                    plan%handle)
    if (code == 0) call keep_shape(plan, sizes)
    call report(code, library_message(), stat, errmsg)
  end subroutine create_with_spacings

  subroutine create_with_one_spacing(plan, sizes, spacing, options, stat, errmsg)
    class(freespace_plan), intent(inout) :: plan
    integer, intent(in) :: sizes(:)
    real(c_double), intent(in) :: spacing
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    call plan%create(sizes, spread(spacing, 1, size(sizes)), options, stat, errmsg)
  end subroutine create_with_one_spacing

  ! call plan%create_mpi(comm, sizes, spacing, first, last[, options]) makes a plan for arrays that
  ! are spread over the ranks of comm. It is collective, as apply and destroy then are.
  !   comm         the communicator's integer handle; with mpi_f08, comm%mpi_val
  !   first, last  the global indices, from 1, of this rank's first and last node on each axis
  ! The boxes must cover the grid without overlap, and may be empty.
  subroutine create_mpi(plan, comm, sizes, spacing, first, last, options, stat, errmsg)
    class(freespace_plan), intent(inout) :: plan
    integer, intent(in) :: comm, sizes(:), first(:), last(:)
    real(c_double), intent(in) :: spacing(:)
    character(*), intent(in), optional :: options
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(c_int) :: code

    call plan%destroy()
    if (any([size(spacing), size(first), size(last)] /= size(sizes))) then
      ! A dimension of 0 makes the other ranks fail too, instead of waiting.
      code = c_create_mpi(int(comm, c_int), 0_c_int, int(sizes, c_int), spacing, &
                          int(first, c_int), int(last, c_int), c_text(options), plan%handle)
      call report(wrong_size, 'spacing, first and last must have an entry for each of the sizes', &
                  stat, errmsg)
      return
    end if
    code = c_create_mpi(int(comm, c_int), size(sizes, kind=c_int), int(sizes, c_int), spacing, &
                        int(first - 1, c_int), int(max(last - first + 1, 0), c_int), &
                        c_text(options), plan%handle)
    if (code == 0) call keep_shape(plan, max(last - first + 1, 0))
    call report(code, library_message(), stat, errmsg)
  end subroutine create_mpi

  ! call plan%apply(rho[, phi][, gradient]) computes the potential, its gradient, or both.
  !   rho, phi  arrays with the shape of this process's nodes; sections are copied as needed
  !   gradient  the same with one more index, for the axis: gradient(:, :, :, 1) is along x
  subroutine apply(plan, rho, phi, gradient, stat, errmsg)
    class(freespace_plan), intent(in) :: plan
    real(c_double), intent(in), contiguous, target :: rho(..)
    real(c_double), intent(inout), contiguous, target, optional :: phi(..), gradient(..)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(:), allocatable :: complaint
    type(c_ptr) :: phi_address, gradient_address
    integer(c_int) :: code

    complaint = mismatch('rho', shape(rho), plan%count(:plan%dim))
    phi_address = c_null_ptr
    gradient_address = c_null_ptr
    if (present(phi)) then
      complaint = complaint // mismatch('phi', shape(phi), plan%count(:plan%dim))
      phi_address = c_loc(phi)
    end if
    if (present(gradient)) then
      complaint = complaint // &
                  mismatch('gradient', shape(gradient), [plan%count(:plan%dim), plan%dim])
      gradient_address = c_loc(gradient)
    end if
    if (plan%dim == 0) complaint = 'the plan has not been created'
    if (complaint == '') then
      code = c_apply(plan%handle, c_loc(rho), phi_address, gradient_address)
      call report(code, library_message(), stat, errmsg)
    else
      ! A missing density makes the other ranks fail too, instead of waiting.
      code = c_apply(plan%handle, c_null_ptr, c_null_ptr, c_null_ptr)
      call report(wrong_size, complaint, stat, errmsg)
    end if
  end subroutine apply

  ! call plan%destroy() frees the plan, if there is one.
  subroutine destroy(plan, stat, errmsg)
    class(freespace_plan), intent(inout) :: plan
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(c_int) :: code

    code = c_destroy(plan%handle)
    plan%dim = 0
    call report(code, library_message(), stat, errmsg)
  end subroutine destroy

  subroutine keep_shape(plan, count)
    class(freespace_plan), intent(inout) :: plan
    integer, intent(in) :: count(:)

    plan%dim = size(count)
    plan%count(:plan%dim) = count
  end subroutine keep_shape

  ! A sentence on an array whose shape is not the one wanted, or ''.
  function mismatch(name, found, wanted) result(text)
    character(*), intent(in) :: name
    integer, intent(in) :: found(:), wanted(:)
    character(:), allocatable :: text
    character(200) :: found_text, wanted_text

    text = ''
    if (size(found) == size(wanted)) then
      if (all(found == wanted)) return
    end if
    write (found_text, '(*(i0, :, ", "))') found
    write (wanted_text, '(*(i0, :, ", "))') wanted
    text = name // ' has the shape (' // trim(found_text) // '), but the plan needs (' // &
           trim(wanted_text) // '). '
  end function mismatch

  function c_text(text)
    character(*), intent(in), optional :: text
    character(:, kind=c_char), allocatable :: c_text

    c_text = c_null_char
    if (present(text)) c_text = trim(text) // c_null_char
  end function c_text

  function library_message() result(text)
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    type(c_ptr) :: address
    integer :: i

    address = c_error_message()
    call c_f_pointer(address, letters, [c_strlen(address)])
    allocate (character(size(letters)) :: text)
    do i = 1, size(letters)
      text(i:i) = letters(i)
    end do
  end function library_message

  subroutine report(code, message, stat, errmsg)
    integer(c_int), intent(in) :: code
    character(*), intent(in) :: message
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg

    if (present(stat)) stat = code
    if (code == 0) return
    if (present(errmsg)) errmsg = message
    if (present(stat)) return
    write (error_unit, '(2a)') 'freespace: ', message
    flush (error_unit)
    error stop 1
  end subroutine report
end module freespace
