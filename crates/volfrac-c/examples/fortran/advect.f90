! A grid solver in slabs along z, one for each rank: it starts from a wave and a drop, and carries
! them upwards by upwind steps. Run it with `mpirun -n 4`, or any number that divides the cells.
module initial_state
  use, intrinsic :: iso_c_binding
  implicit none
  real(c_double), parameter :: pi = acos(-1d0)
contains
  recursive subroutine wave(context, points, count, values) bind(c)
    type(c_ptr), value :: context
    integer(c_int64_t), value :: count
    real(c_double), intent(in) :: points(3, count)
    real(c_double), intent(out) :: values(count)
    real(c_double), pointer :: height
    call c_f_pointer(context, height)
    values = points(3, :) - 0.25d0 - height*sin(2*pi*points(1, :))
  end subroutine
end module

program advect
  use initial_state
  use mpi
  use volfrac
  use volfrac_mpi
  implicit none
  integer, parameter :: n = 32, steps = 8
  real(c_double), parameter :: radius = 0.15d0, courant = 0.5d0
  real(c_double), target :: height = 0.05d0
  real(c_double), allocatable :: alpha(:, :, :)
  real(c_double) :: volume, moment
  integer :: rank, ranks, layers, provided, step, error

  call mpi_init_thread(mpi_thread_funneled, provided, error)
  call mpi_comm_rank(mpi_comm_world, rank, error)
  call mpi_comm_size(mpi_comm_world, ranks, error)
  layers = n/ranks
  allocate (alpha(n, n, 0:layers + 1), source=0d0)

  call initialise()
  call expect("volume from volfrac", volume, 0.25d0 + 4*pi*radius**3/3)
  call expect("volume of the field", integral(0), volume)

  ! The domain is periodic, but in so few steps nothing reaches its top.
  moment = integral(1)
  do step = 1, steps
    call mpi_sendrecv(alpha(:, :, layers), n*n, mpi_double_precision, modulo(rank + 1, ranks), 0, &
        alpha(:, :, 0), n*n, mpi_double_precision, modulo(rank - 1, ranks), 0, mpi_comm_world, &
        mpi_status_ignore, error)
    alpha(:, :, 1:layers) = (1 - courant)*alpha(:, :, 1:layers) + courant*alpha(:, :, 0:layers - 1)
  end do
  call expect("volume at the end", integral(0), volume)
  call expect("rise of the centroid", (integral(1) - moment)/volume, steps*courant/n)
  call mpi_finalize(error)

contains

  subroutine initialise()
    type(volfrac_mesh) :: domain, slab
    type(volfrac_phase) :: pool, drop, water
    type(volfrac_result) :: result
    character(:), allocatable :: warnings

    call check(volfrac_set_threads(1))
    call check(volfrac_mesh_grid([0d0, 0d0, 0d0], [1d0, 1d0, 1d0], [n, n, n], domain))
    call check(volfrac_mesh_block(domain, 1, [0, 0, rank*layers], [n, n, layers], slab))
    call check(volfrac_mesh_set_mpi(slab, mpi_comm_world))

    call check(volfrac_phase_from_function(wave, pool, c_loc(height)))
    call check(volfrac_phase_shape("sphere", [0.5d0, 0.5d0, 0.55d0, radius], drop))
    call check(volfrac_phase_combine(pool, VOLFRAC_UNION, drop, water))

    call check(volfrac_immerse(slab, water, VOLFRAC_SMCI, result))
    call check(volfrac_copy_ghosted(result, alpha, ghosts=[0, 0, 1]))
    call check(volfrac_result_volume(result, volume))
    call check(volfrac_result_warnings(result, warnings))
    if (rank == 0) write (*, "(a)", advance="no") warnings

    call volfrac_free(result)
    call volfrac_free(water)
    call volfrac_free(drop)
    call volfrac_free(pool)
    call volfrac_free(slab)
    call volfrac_free(domain)
  end subroutine

  ! Of alpha times a power of z, over all ranks.
  real(c_double) function integral(power)
    integer, intent(in) :: power
    real(c_double) :: own
    integer :: k
    own = sum([(sum(alpha(:, :, k))*((rank*layers + k - 0.5d0)/n)**power, k=1, layers)])/n**3
    call mpi_allreduce(own, integral, 1, mpi_double_precision, mpi_sum, mpi_comm_world, error)
  end function

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= VOLFRAC_OK) then
      print "(2a)", "error: ", volfrac_message()
      call mpi_abort(mpi_comm_world, 1, error)
    end if
  end subroutine

  subroutine expect(what, found, exact)
    character(*), intent(in) :: what
    real(c_double), intent(in) :: found, exact
    if (rank == 0) print "(a, t24, f18.15)", what, found
    if (.not. abs(found - exact) < 1d-11) then
      print "(a, f18.15)", "error: it should be", exact
      call mpi_abort(mpi_comm_world, 1, error)
    end if
  end subroutine
end program
