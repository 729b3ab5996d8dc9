! The calls of src/bin/bindings.rs, on the arrays that it left in this folder: caller_fortran SECONDS
program caller
  use, intrinsic :: iso_fortran_env
  use volfrac
  implicit none
  integer, parameter :: kept_mesh = 1, new_mesh = 2, new_grid = 3
  real(real64), allocatable, target :: points(:, :)
  integer(int32), allocatable, target :: offsets(:), corners(:), owner(:), neighbour(:)
  type(volfrac_mesh) :: kept
  type(volfrac_phase) :: surface
  real(real64) :: budget
  character(32) :: argument

  call get_command_argument(1, argument)
  read (argument, *) budget
  allocate (points, source=reshape(reals("points"), [3, bytes("points")/24]))
  allocate (offsets, source=integers("offsets") + 1)
  allocate (corners, source=integers("corners") + 1)
  allocate (owner, source=integers("owner") + 1)
  allocate (neighbour, source=integers("neighbour") + 1)
  call check(volfrac_phase_from_triangles(reshape(reals("vertices"), [3, bytes("vertices")/24]), &
      reshape(integers("triangles") + 1, [3, bytes("triangles")/12]), surface))
  call check(volfrac_mesh_from_faces(points, offsets, corners, owner, neighbour, bytes("alpha")/8, kept))
  call measure(kept_mesh, reals("alpha"))
  call measure(new_mesh, reals("alpha"))
  call measure(new_grid, reals("grid_alpha"))

contains

  subroutine measure(kind, expected)
    integer, intent(in) :: kind
    real(real64), intent(in) :: expected(:)
    real(real64), allocatable :: found(:)
    real(real64) :: start, finish, least
    type(volfrac_mesh) :: mesh
    type(volfrac_result) :: result
    integer :: side
    allocate (found(size(expected)), source=0d0)
    side = nint(size(expected)**(1d0/3))
    least = huge(least)
    finish = now() + budget
    do
      start = now()
      select case (kind)
      case (kept_mesh)
        mesh = kept
      case (new_mesh)
        call check(volfrac_mesh_from_faces(points, offsets, corners, owner, neighbour, size(found), mesh))
      case (new_grid)
        call check(volfrac_mesh_grid([0d0, 0d0, 0d0], [1d0, 1d0, 1d0], [side, side, side], mesh))
      end select
      call check(volfrac_immerse(mesh, surface, VOLFRAC_SMCI, result))
      call check(volfrac_copy(mesh, result, VOLFRAC_ALPHA, found))
      if (kind /= kept_mesh) call volfrac_free(mesh)
      least = min(least, now() - start)
      call volfrac_free(result)
      if (now() >= finish) exit
    end do
    if (any(transfer(found, [0_int64]) /= transfer(expected, [0_int64]))) error stop "the bits are not Rust's"
    print *, least
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= VOLFRAC_OK) error stop volfrac_message()
  end subroutine

  real(real64) function now()
    integer(int64) :: count, rate
    call system_clock(count, rate)
    now = real(count, real64)/rate
  end function

  integer function bytes(name)
    character(*), intent(in) :: name
    inquire (file=name, size=bytes)
  end function

  function integers(name)
    character(*), intent(in) :: name
    integer(int32), allocatable :: integers(:)
    integer :: unit
    allocate (integers(bytes(name)/4))
    open (newunit=unit, file=name, access="stream", action="read")
    read (unit) integers
    close (unit)
  end function

  function reals(name)
    character(*), intent(in) :: name
    real(real64), allocatable :: reals(:)
    reals = transfer(integers(name), [0d0])
  end function
end program
