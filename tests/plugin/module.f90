! The Fortran module's own logic, on three ranks: shapes, sections, boxes and errors.
program module_test
  use, intrinsic :: iso_fortran_env, only: real64
  use freespace
  use mpi
  implicit none
  integer, parameter :: n = 72
  real(real64), parameter :: h = 0.25_real64, pi = acos(-1.0_real64)
  real(real64) :: x(n), rho(n), exact(n), ghosted(2 * n), slope(n, 1), plane(n, 3)
  real(real64), allocatable :: part(:)
  type(freespace_plan) :: plan
  character(200) :: message
  integer :: i, rank, stat, first, last

  call MPI_Init(stat)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, stat)
  x = [((i - n / 2) * h, i=1, n)]
  rho = exp(-x**2)
  exact = -(sqrt(pi) * x * erf(x) + rho) / 2

  call plan%apply(rho, stat=stat, errmsg=message)
  call expect(stat /= 0 .and. index(message, 'not been created') > 0, 'no plan')
  call plan%create([n], h, '-mat_freespace_kernel newton', stat, message)
  call expect(stat /= 0 .and. index(message, 'newton') > 0, 'an unknown kernel')
  call plan%create([n, n], [h], stat=stat)
  call expect(stat /= 0, 'too few spacings')

  call plan%create(shape(rho), h)
  ghosted = 7
  plane = spread(rho, 2, 3)
  call plan%apply(plane(n:1:-1, 2), ghosted(2 * n:2:-2))
  call expect(all(abs(ghosted(2::2) - exact) < 1e-13_real64) .and. all(abs(ghosted(::2) - 7) <= 0), &
              'sections with strides')
  call plan%apply(rho, gradient=slope)
  call expect(all(abs(slope(:, 1) + sqrt(pi) * erf(x) / 2) < 1e-12_real64), 'the gradient alone')
  call plan%apply(rho, plane, stat=stat, errmsg=message)
  call expect(stat /= 0 .and. index(message, 'phi has the shape (72, 3)') > 0, 'a wrong shape')

  ! The middle rank has no nodes.
  first = merge(1, 31, rank == 0)
  last = merge(n, 30, rank == 2)
  allocate (part(first:last))
  call plan%create_mpi(MPI_COMM_WORLD, [n], [h], [first], [last])
  call plan%apply(rho(first + merge(1, 0, rank == 0):last), part, stat=stat)
  call expect(stat /= 0, 'a wrong shape on one rank fails on all')
  call plan%apply(rho(first:last), part)
  call expect(all(abs(part - exact(first:last)) < 1e-13_real64), 'boxes')
  call plan%destroy()
  call MPI_Finalize(stat)

contains

  subroutine expect(good, name)
    logical, intent(in) :: good
    character(*), intent(in) :: name

    if (.not. good) error stop name
  end subroutine expect
end program module_test
