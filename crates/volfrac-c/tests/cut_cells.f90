! The Fortran procedures for cut cells and basins, against closed forms.
! Its argument is the folder testdata.
program test_cut_cells
  use, intrinsic :: iso_c_binding
  use volfrac
  implicit none
  real(c_double), parameter :: zero(3) = 0, one(3) = 1, up(3) = [0, 0, 1]
  type(volfrac_mesh) :: grid, block
  type(volfrac_phase) :: tents, baffle
  type(volfrac_prepared) :: prepared
  type(volfrac_geometry) :: found
  character(4096) :: data

  ! The grid holds a tetrahedron with its right angle at the origin. The block holds its top, above z = 0.5.
  call get_command_argument(1, data)
  call check(volfrac_phase_read(trim(data)//"/tents.obj", tents))
  call check(volfrac_phase_from_triangles(reshape([0.3d0, -1d0, -1d0, 0.3d0, 5d0, -1d0, 0.3d0, -1d0, 5d0], [3, 3]), &
      reshape([1, 2, 3], [3, 1]), baffle))
  call check(volfrac_mesh_grid(-one/2, 3*one/2, [2, 2, 2], grid))
  call check(volfrac_mesh_block(grid, 1, [0, 0, 1], [2, 2, 1], block))
  call check(volfrac_prepare(grid, tents, VOLFRAC_SMCI, prepared))
  call interfaces()
  call pieces()
  call rules()
  call derivatives()
  call basins()
  call volfrac_free(found)
  call volfrac_free(prepared)
  call volfrac_free(block)
  call volfrac_free(grid)
  call volfrac_free(baffle)
  call volfrac_free(tents)

contains

  subroutine interfaces()
    integer(c_int64_t), allocatable :: corners(:, :), regions(:)
    real(c_double), allocatable :: points(:, :)
    real(c_double) :: a(3), b(3), area
    character(:), allocatable :: text
    integer :: triangle
    call check(volfrac_interface(grid, tents, found, chord=1d-2))
    allocate (points(3, rows(VOLFRAC_CORNER_COUNT)), corners(3, rows(VOLFRAC_TRIANGLE_COUNT)))
    allocate (regions(size(corners, 2)))
    call check(volfrac_geometry_copy(found, VOLFRAC_CORNER_POINTS, points))
    call check(volfrac_geometry_indices(found, VOLFRAC_TRIANGLE_CORNERS, corners))
    call check(volfrac_geometry_indices(found, VOLFRAC_TRIANGLE_REGIONS, regions))
    area = 0
    do triangle = 1, size(regions)
      call check(volfrac_geometry_region_name(found, regions(triangle), text))
      a = points(:, corners(2, triangle)) - points(:, corners(1, triangle))
      b = points(:, corners(3, triangle)) - points(:, corners(1, triangle))
      if (text == "floor") area = area + (a(1)*b(2) - a(2)*b(1))/2
    end do
    call expect("the floor, which faces down", area, -0.5d0)
    if (rows(VOLFRAC_REGION_COUNT) /= 3) error stop "regions"
    call check(volfrac_geometry_warnings(found, text))
    if (text /= "") error stop text
    call volfrac_free(found)

    call check(volfrac_interface_block(block, prepared, found))
    deallocate (points)
    allocate (points(3, rows(VOLFRAC_CORNER_COUNT)))
    call check(volfrac_geometry_copy(found, VOLFRAC_CORNER_POINTS, points))
    call expect("the bottom of the block", minval(points(3, :)), 0.5d0)
    call volfrac_free(found)
  end subroutine

  subroutine pieces()
    real(c_double) :: volumes(2)
    call check(volfrac_pieces(grid, tents, found))
    call expect("pieces", total(VOLFRAC_PIECE_COUNT, VOLFRAC_PIECE_VOLUMES), 1d0/6)
    call volfrac_free(found)
    call check(volfrac_pieces(grid, tents, found, baffles=baffle))
    call check(volfrac_geometry_copy(found, VOLFRAC_COMPONENT_VOLUMES, volumes))
    call expect("beyond the baffle", volumes(2), 0.7d0**3/6)
    call volfrac_free(found)
    call check(volfrac_pieces_block(block, prepared, found, baffles=baffle))
    call check(volfrac_geometry_copy(found, VOLFRAC_COMPONENT_VOLUMES, volumes))
    call expect("beyond the baffle in the block", volumes(2), 0.2d0**3/6)
    call volfrac_free(found)
  end subroutine

  subroutine rules()
    type(volfrac_phase) :: pool
    type(volfrac_prepared) :: prepared_pool
    call check(volfrac_phase_read("plane:0,0,0.75,0,0,1", pool))
    call check(volfrac_quadrature(grid, pool, 2, found))
    call expect("cut cells", total(VOLFRAC_NODE_COUNT, VOLFRAC_NODE_WEIGHTS), 1d0)
    call expect("the level", total(VOLFRAC_INTERFACE_NODE_COUNT, VOLFRAC_INTERFACE_NODE_WEIGHTS), 4d0)
    call volfrac_free(found)
    call check(volfrac_quadrature(grid, pool, 2, found, full=.true.))
    call expect("wet cells", total(VOLFRAC_NODE_COUNT, VOLFRAC_NODE_WEIGHTS), 5d0)
    call volfrac_free(found)
    call check(volfrac_prepare(grid, pool, VOLFRAC_SMCI, prepared_pool))
    call check(volfrac_quadrature_block(grid, prepared_pool, 2, found, full=.true.))
    call expect("the domain as a block", total(VOLFRAC_NODE_COUNT, VOLFRAC_NODE_WEIGHTS), 5d0)
    call volfrac_free(found)
    call check(volfrac_quadrature_block(block, prepared, 2, found))
    call expect("the top", total(VOLFRAC_NODE_COUNT, VOLFRAC_NODE_WEIGHTS), 1d0/48)
    call volfrac_free(found)
    call volfrac_free(prepared_pool)
    call volfrac_free(pool)
  end subroutine

  ! The cells have the volume 1, so the sum of their fractions is the volume of the phase.
  subroutine derivatives()
    real(c_double), allocatable :: gradients(:, :)
    integer(c_int64_t), allocatable :: vertices(:)
    call check(volfrac_derivative(grid, tents, found))
    allocate (gradients(3, rows(VOLFRAC_GRADIENT_COUNT)), vertices(rows(VOLFRAC_GRADIENT_COUNT)))
    call check(volfrac_geometry_copy(found, VOLFRAC_GRADIENTS, gradients))
    call check(volfrac_geometry_indices(found, VOLFRAC_GRADIENT_VERTICES, vertices, base=0))
    call expect("raising the apex", sum(gradients(3, :), vertices == 3), 1d0/6)
    call volfrac_free(found)

    call check(volfrac_derivative_block(block, prepared, found))
    deallocate (gradients)
    allocate (gradients(3, rows(VOLFRAC_GRADIENT_COUNT)))
    call check(volfrac_geometry_copy(found, VOLFRAC_GRADIENTS, gradients))
    call expect("raising all vertices", sum(gradients(3, :)), 1d0/8)
    call volfrac_free(found)
  end subroutine

  subroutine basins()
    type(volfrac_mesh) :: tank
    type(volfrac_phase) :: wall, container
    type(volfrac_filling) :: filling
    type(volfrac_result) :: result
    real(c_double) :: level, point(3), capacity, seed(3)
    character(:), allocatable :: text
    logical :: has_split_cells
    call check(volfrac_mesh_grid(zero, one, [3, 3, 3], tank))
    call check(volfrac_phase_read("box:0.4,-1,-1,0.41,2,0.7", wall))
    call check(volfrac_phase_complement(wall, container))
    call check(volfrac_mesh_set_connected_to(tank, [0.1d0, 0.5d0, 0.6d0]))
    if (volfrac_immerse(tank, wall, VOLFRAC_SMCI, result) /= VOLFRAC_NOT_IN_PHASE) error stop "not in the wall"
    if (volfrac_fill(tank, up, VOLFRAC_VOLUME, 0.5d0, filling, container) /= VOLFRAC_SPILLS) error stop "spills"
    call check(volfrac_fill(tank, up, VOLFRAC_VOLUME, 0.1d0, filling, container))
    call check(volfrac_filling_level(filling, level, point, capacity))
    call expect("the level of one basin", level, 0.25d0)
    call check(volfrac_filling_seed(filling, seed))
    if (seed(1) > 0.4d0 .or. seed(3) > level) error stop "seed"
    call check(volfrac_filling_warnings(filling, text))
    if (text /= "") error stop text
    call volfrac_free(filling)

    call check(volfrac_mesh_set_connected_to(tank))
    call check(volfrac_fill(tank, up, VOLFRAC_FRACTION, 0.3d0, filling))
    call check(volfrac_filling_level(filling, level, point, capacity))
    call expect("the level of the tank", point(3), 0.3d0)
    call check(volfrac_mesh_set_option(tank, VOLFRAC_WITH_MOMENTS, 1))
    call check(volfrac_immerse(tank, container, VOLFRAC_SMCI, result))
    call check(volfrac_result_has_split_cells(result, has_split_cells))
    if (.not. has_split_cells) error stop "split cells"
    call volfrac_free(result)
    call volfrac_free(filling)
    call volfrac_free(container)
    call volfrac_free(wall)
    call volfrac_free(tank)
  end subroutine

  integer(c_int64_t) function rows(kind) result(count)
    integer, intent(in) :: kind
    call check(volfrac_geometry_count(found, kind, count))
  end function

  real(c_double) function total(kind, column)
    integer, intent(in) :: kind, column
    real(c_double), allocatable :: values(:)
    allocate (values(rows(kind)))
    call check(volfrac_geometry_copy(found, column, values))
    total = sum(values)
  end function

  subroutine expect(what, value, exact)
    character(*), intent(in) :: what
    real(c_double), intent(in) :: value, exact
    if (.not. abs(value - exact) < 1d-13) error stop what
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= VOLFRAC_OK) error stop volfrac_message()
  end subroutine
end program
