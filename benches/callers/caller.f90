! The calls of src/bin/bindings.rs, on the arrays that it left in this folder.
program caller
  use, intrinsic :: iso_fortran_env
  use volfrac
  implicit none
  integer, parameter :: kept_mesh = 0, new_mesh = 1, new_grid = 2
  real(real64), allocatable, target :: points(:, :)
  integer(int32), allocatable, target :: offsets(:), corners(:), owner(:), neighbour(:)
  type(volfrac_mesh) :: kept
  type(volfrac_phase) :: surface
  real(real64), allocatable :: alpha(:), grid_alpha(:), found(:)
  integer :: kind, ended

  allocate (alpha, source=reals("alpha"))
  allocate (grid_alpha, source=reals("grid_alpha"))
  allocate (found(size(alpha) + size(grid_alpha)))
  allocate (points, source=reshape(reals("points"), [3, bytes("points")/24]))
  allocate (offsets, source=integers("offsets") + 1)
  allocate (corners, source=integers("corners") + 1)
  allocate (owner, source=integers("owner") + 1)
  allocate (neighbour, source=integers("neighbour") + 1)
  call check(volfrac_phase_from_triangles(reshape(reals("vertices"), [3, bytes("vertices")/24]), &
      reshape(integers("triangles") + 1, [3, bytes("triangles")/12]), surface))
  call check(volfrac_mesh_from_faces(points, offsets, corners, owner, neighbour, size(alpha), kept))
  do
    read (*, *, iostat=ended) kind
    if (ended /= 0) exit
    if (kind == new_grid) then
      call measure(grid_alpha)
    else
      call measure(alpha)
    end if
  end do

contains

  subroutine measure(expected)
    real(real64), intent(in) :: expected(:)
    real(real64) :: seconds
    type(volfrac_mesh) :: mesh
    type(volfrac_result) :: result
    integer :: cells, side
    cells = size(expected)
    side = nint(cells**(1d0/3))
    found = -1
    seconds = -now()
    select case (kind)
    case (kept_mesh)
      mesh = kept
    case (new_mesh)
      call check(volfrac_mesh_from_faces(points, offsets, corners, owner, neighbour, cells, mesh))
    case (new_grid)
      call check(volfrac_mesh_grid([0d0, 0d0, 0d0], [1d0, 1d0, 1d0], [side, side, side], mesh))
    end select
    call check(volfrac_immerse(mesh, surface, VOLFRAC_SMCI, result))
    call check(volfrac_copy(mesh, result, VOLFRAC_ALPHA, found(:cells)))
    if (kind /= kept_mesh) call volfrac_free(mesh)
    seconds = seconds + now()
    call volfrac_free(result)
    if (any(transfer(found(:cells), [0_int64]) /= transfer(expected, [0_int64]))) error stop "the bits are not Rust's"
    print *, seconds
    flush (output_unit)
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
