! Every procedure of the Fortran module that the examples leave out, against closed forms.
! Its argument is the folder testdata.
program test_module
  use, intrinsic :: iso_c_binding
  use volfrac
  implicit none
  real(c_double), parameter :: pi = acos(-1d0), zero(3) = 0, one(3) = 1, up(3) = [0, 0, 1]
  real(c_double), target :: points(3, 4) = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], [3, 4])
  integer, parameter :: sides(3, 4) = reshape([1, 3, 2, 1, 2, 4, 1, 4, 3, 2, 3, 4], [3, 4])
  type(volfrac_mesh) :: mesh, grid
  type(volfrac_phase) :: pool
  character(4096) :: data

  call get_command_argument(1, data)
  call check(volfrac_phase_read("formula:z < 0.5   ", pool))
  call check(volfrac_mesh_grid(zero, one, [4, 5, 6], grid))
  call meshes()
  call options()
  call phases()
  call blocks()
  call faces_and_rows()
  call surfaces()
  call mistakes()
  call volfrac_free(pool)
  call volfrac_free(grid)
  call volfrac_free(grid)

contains

  subroutine meshes()
    integer(c_int32_t), target :: offsets(5), corners(12), owner(4), none(0)
    integer(c_int64_t), target :: wide_offsets(5), wide_corners(12), wide_owner(4), wide_neighbour(4)
    integer(c_int64_t) :: counts(3)
    offsets = [1, 4, 7, 10, 13]
    corners = reshape(sides, [12])
    owner = 1
    wide_offsets = offsets - 1
    wide_corners = corners - 1
    wide_owner = 0
    wide_neighbour = -1

    call check(volfrac_mesh_from_faces(points, wide_offsets, wide_corners, wide_owner, wide_neighbour, 1, mesh, base=0))
    call expect_pool("wide faces", 7d0/48)
    call check(volfrac_mesh_from_elements(points, [10], [1, 5], [1, 2, 3, 4], mesh))
    call expect_pool("elements", 7d0/48)
    call check(volfrac_mesh_from_elements(points, [10_c_int64_t], wide_offsets(:2)*4/3, [wide_corners(:3), 3_c_int64_t], mesh, 0))
    call expect_pool("wide elements", 7d0/48)
    call check(volfrac_mesh_from_faces(points, offsets, corners, owner, none, 1, mesh))
    points(1, 2) = 2
    call check(volfrac_mesh_move(mesh, points))
    call expect_pool("a moved mesh", 7d0/24)
    points(1, 2) = 1
    call check(volfrac_mesh_from_coordinates([0d0, 2d0], [0d0, 1d0, 3d0], [0.25d0, 1d0], mesh))
    call expect_pool("coordinates", 1.5d0)
    call check(volfrac_mesh_read(trim(data)//"/tank", mesh))
    call check(volfrac_mesh_counts(mesh, counts(1), counts(2), counts(3)))
    if (any(counts /= [1000, 3300, 1331])) error stop "counts"
    call expect_pool("a case", 0.5d0)
  end subroutine

  subroutine options()
    type(volfrac_phase) :: ball
    call check(volfrac_phase_shape("sphere", [0d0, 0.5d0, 0.5d0, 0.25d0], ball))
    call check(volfrac_mesh_grid(zero, one, [4, 4, 1], mesh))
    call check(volfrac_mesh_set_periods(mesh, points(:, 2:2)))
    call check(volfrac_mesh_set_section(mesh, up/2, up))
    call expect("a periodic section", volume(mesh, ball), pi/16)
    call check(volfrac_mesh_set_section(mesh))
    call expect("a period", volume(mesh, ball), pi/48)
    call volfrac_free(ball)
    call volfrac_free(mesh)
  end subroutine

  subroutine phases()
    real(c_double), allocatable :: distances(:)
    integer(c_int64_t), allocatable :: bodies(:)
    type(volfrac_phase) :: body, other
    type(volfrac_result) :: result
    real(c_double), allocatable :: vertices(:, :)
    real(c_double) :: found
    character(:), allocatable :: warnings
    integer(c_int64_t) :: flipped(3, 4)
    flipped = sides - 1
    flipped(:, 1) = [0, 1, 2]
    call check(volfrac_phase_from_triangles(points, flipped, body, base=0, open=VOLFRAC_OPEN_SOLID))
    call check(volfrac_immerse(grid, body, VOLFRAC_SMCI, result))
    call check(volfrac_result_warnings(result, warnings))
    if (index(warnings, "triangle") == 0) error stop "no warning"
    call volfrac_free(body)

    call check(volfrac_phase_from_triangles(points, sides, body))
    call check(volfrac_phase_place(body, 0.5d0, up, 180d0, one/2, other))
    call expect("a placed body", volume(grid, other), 1d0/48)
    call volfrac_free(other)
    call check(volfrac_phase_complement(body, other))
    call expect("a complement", volume(grid, other), 5d0/6)
    call check(volfrac_phase_closest(other, reshape([-2d0, 0d0, 0d0], [3, 1]), distances, bodies=bodies))
    call expect("a distance", distances(1), -2d0)
    call expect("its body", real(bodies(1), c_double), 1d0)
    call check(volfrac_phase_vertices(body, vertices))
    call check(volfrac_phase_move(body, vertices/4, repair=.false.))
    call check(volfrac_update(grid, body, VOLFRAC_SMCI, result))
    call check(volfrac_result_volume(result, found))
    call expect("a moved body", found, 1d0/384)
    call volfrac_free(result)
    call volfrac_free(other)
    call volfrac_free(body)
  end subroutine

  subroutine blocks()
    type(volfrac_prepared) :: prepared
    type(volfrac_result) :: result
    real(c_double) :: alpha(0:3, 0:3, 0:3), centroids(3, 2, 2, 2)
    call check(volfrac_mesh_set_option(grid, VOLFRAC_WITH_MOMENTS, 1))
    call check(volfrac_prepare(grid, pool, VOLFRAC_SMCI, prepared))
    call check(volfrac_mesh_block(grid, 2, [1, 2, 5], [2, 2, 2], mesh))
    call check(volfrac_immerse_block(mesh, prepared, result))
    alpha = -1
    call check(volfrac_copy(mesh, result, VOLFRAC_ALPHA, alpha(1:2, 1:2, 1:2)))
    call expect("the lower layer", sum(alpha(:, :, 1)), 4d0 - 12)
    call expect("the upper layer", sum(alpha(:, :, 2)), 0d0 - 12)
    call check(volfrac_copy_strided(result, alpha, 1, [16, 4, 1]))
    call expect("other strides", sum(alpha(0, :1, :1)) - sum(alpha(1, :1, :1)), 4d0)
    call refused(volfrac_copy_ghosted(result, alpha, [3, 1, 1]), "no room")
    call refused(volfrac_copy_ghosted(result, alpha, [-1, 1, 1]), "negative")
    call refused(volfrac_update(mesh, pool, VOLFRAC_SMCI, result), "prepare the phase again")
    call check(volfrac_copy(mesh, result, VOLFRAC_PHASE_CENTROIDS, centroids))
    call expect("a centroid", norm2(centroids(:, 2, 1, 1) - [2.5d0/8, 0.25d0, 5.5d0/12]), 0d0)
    call volfrac_free(result)
    call volfrac_free(prepared)
    call volfrac_free(mesh)
  end subroutine

  subroutine faces_and_rows()
    type(volfrac_result) :: result
    real(c_double), allocatable, target :: corners(:, :)
    integer(c_int64_t), allocatable, target :: offsets(:), face_points(:), owner(:), neighbour(:)
    integer(c_int64_t), allocatable :: cells(:), faces(:)
    real(c_double), allocatable :: areas(:), centroids(:, :), wet(:)
    real(c_double) :: x(3, 2, 3), y(2, 3, 3), z(2, 2, 4), with_ghosts(0:3, 0:3, 0:5)
    call check(volfrac_mesh_grid(zero, one, [2, 2, 3], mesh))
    call check(volfrac_mesh_set_option(mesh, VOLFRAC_WITH_MOMENTS, 1))
    call check(volfrac_immerse(mesh, pool, VOLFRAC_SMCI, result))
    call check(volfrac_copy_apertures(mesh, result, x, y, z))
    call expect("apertures across x", maxval(abs(x(:, :, 2) - 0.5d0)) + sum(x(:, :, 1)), 6d0)
    call expect("apertures across y", sum(y(:, :, 2:)), 3d0)
    call expect("apertures across z", sum(z(:, :, :2)) - sum(z(:, :, 3:)), 8d0)
    with_ghosts = 0
    call check(volfrac_copy_apertures(mesh, result, x, y, with_ghosts(1:2, 1:2, 1:4)))
    call expect("apertures among ghosts", sum(with_ghosts(1:2, 1:2, 1:2)), 8d0)
    call check(volfrac_copy_apertures(mesh, result, x, y))
    call refused(volfrac_copy_apertures(mesh, result, z, y), "room")

    call check(volfrac_result_rows(result, cells, faces))
    if (size(cells) /= 4) error stop "the number of rows"
    if (any(cells /= [5, 6, 7, 8])) error stop "the cells of the rows"
    allocate (areas(size(cells)), centroids(3, size(cells)), wet(size(faces)))
    call check(volfrac_copy_rows(mesh, result, VOLFRAC_INTERFACE_AREAS, areas))
    call check(volfrac_copy_rows(mesh, result, VOLFRAC_PHASE_CENTROIDS, centroids))
    call check(volfrac_copy_rows(mesh, result, VOLFRAC_WET_FRACTIONS, wet))
    call expect("the areas of the rows", maxval(abs(areas - 0.25d0)), 0d0)
    call expect("a row's centroid", norm2(centroids(:, 2) - [0.75d0, 0.25d0, 5d0/12]), 0d0)
    call expect("the half-wet faces", real(count(abs(wet - 0.5d0) < 1d-13), c_double), 12d0)
    call volfrac_free(result)

    call check(volfrac_mesh_points(mesh, corners))
    call check(volfrac_mesh_faces(mesh, offsets, face_points))
    call check(volfrac_mesh_face_cells(mesh, owner, neighbour))
    if (count(neighbour == 0) /= 32) error stop "walls"
    call volfrac_free(mesh)
    call check(volfrac_mesh_from_faces(corners, offsets, face_points, owner, neighbour, 12, mesh))
    call expect_pool("a mesh from a grid's faces", 0.5d0)
  end subroutine

  subroutine surfaces()
    type(volfrac_phase) :: body
    real(c_double), allocatable :: vertices(:, :)
    integer(c_int64_t), allocatable :: sources(:), regions(:)
    integer(c_int64_t) :: region_count
    character(:), allocatable :: name
    logical :: crosses
    call check(volfrac_phase_read(trim(data)//"/tents.obj", body))
    call check(volfrac_phase_region_count(body, region_count))
    call check(volfrac_phase_closest(body, reshape([0.1d0, 0.1d0, -1d0, 9d0, 0d0, 0d0], [3, 2]), sources=sources))
    call check(volfrac_phase_regions(body, sources, regions))
    call check(volfrac_phase_region_name(body, regions(1), name))
    if (region_count /= 3 .or. any(regions /= [1, 3]) .or. name /= "floor") error stop "regions"
    call check(volfrac_phase_crosses_itself(body, crosses))
    if (crosses) error stop "tents that are apart"
    call check(volfrac_phase_vertices(body, vertices))
    vertices(:, 5:) = vertices(:, :4) + 0.1d0
    call check(volfrac_phase_move(body, vertices, repair=.false.))
    call check(volfrac_phase_crosses_itself(body, crosses))
    if (.not. crosses) error stop "tents that cross"
    call volfrac_free(body)
  end subroutine

  subroutine mistakes()
    type(volfrac_phase) :: never_made
    type(volfrac_result) :: result
    call refused(volfrac_immerse(grid, never_made, VOLFRAC_SMCI, result), "phase is null")
    call refused(volfrac_phase_from_triangles(transpose(points), sides, never_made), "vertices")
    call refused(volfrac_phase_from_triangles(points, sides - 1, never_made), "counted from 1")
    call refused(volfrac_mesh_grid(zero, one(:2), [2, 2, 2], mesh), "dimensions")
  end subroutine

  real(c_double) function volume(cells, phase) result(found)
    type(volfrac_mesh), intent(in) :: cells
    type(volfrac_phase), intent(in) :: phase
    type(volfrac_result) :: result
    call check(volfrac_immerse(cells, phase, VOLFRAC_SMCI, result))
    call check(volfrac_result_volume(result, found))
    call volfrac_free(result)
  end function

  ! It frees the mesh.
  subroutine expect_pool(what, exact)
    character(*), intent(in) :: what
    real(c_double), intent(in) :: exact
    call expect(what, volume(mesh, pool), exact)
    call volfrac_free(mesh)
  end subroutine

  subroutine expect(what, found, exact)
    character(*), intent(in) :: what
    real(c_double), intent(in) :: found, exact
    if (.not. abs(found - exact) < 1d-13) error stop what
  end subroutine

  subroutine check(status)
    integer, intent(in) :: status
    if (status /= VOLFRAC_OK) error stop volfrac_message()
  end subroutine

  subroutine refused(status, words)
    integer, intent(in) :: status
    character(*), intent(in) :: words
    character(:), allocatable :: message
    message = volfrac_message()
    if (status /= VOLFRAC_BAD_ARGUMENT .or. index(message, words) == 0) error stop words//": "//message
  end subroutine
end program
