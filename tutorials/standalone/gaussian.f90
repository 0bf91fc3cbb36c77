! The potential of a Gaussian charge and its field, from Fortran, against the exact ones.
!
!   gfortran $(pkg-config --variable=fortran freespace) gaussian.f90 $(pkg-config --libs freespace)
program gaussian
  use, intrinsic :: iso_fortran_env, only: real64
  use freespace
  implicit none
  integer, parameter :: nx = 48, ny = 45, nz = 50
  real(real64), parameter :: pi = acos(-1.0_real64)
  real(real64), parameter :: spacing(3) = [0.36_real64, 0.375_real64, 0.35_real64]
  real(real64), allocatable :: rho(:, :, :), phi(:, :, :), gradient(:, :, :, :)
  real(real64), allocatable :: exact(:, :, :), exact_gradient(:, :, :, :)
  real(real64) :: x(3), r, error, gradient_error
  type(freespace_plan) :: plan
  integer :: i, j, k

  allocate (rho(nx, ny, nz), phi(nx, ny, nz), gradient(nx, ny, nz, 3))
  allocate (exact(nx, ny, nz), exact_gradient(nx, ny, nz, 3))
  do k = 1, nz
    do j = 1, ny
      do i = 1, nx
        x = ([i, j, k] - 0.5_real64 * ([nx, ny, nz] + 1)) * spacing
        r = norm2(x)
        rho(i, j, k) = exp(-r**2 / 2) / (2 * pi)**1.5_real64
        exact(i, j, k) = erf(r / sqrt(2.0_real64)) / (4 * pi * r)
        exact_gradient(i, j, k, :) = x * (rho(i, j, k) - exact(i, j, k)) / r**2
      end do
    end do
  end do

  call plan%create(shape(rho), spacing, '-mat_freespace_kernel poisson')
  call plan%apply(rho, phi, gradient)
  call plan%destroy()

  error = maxval(abs(phi - exact)) / maxval(exact)
  gradient_error = maxval(abs(gradient - exact_gradient)) / maxval(exact_gradient)
  print '(a, es8.1, a, es8.1)', 'relative error', error, ', of the gradient', gradient_error
  if (.not. (error < 1e-13_real64 .and. gradient_error < 1e-12_real64)) error stop 1
end program gaussian
