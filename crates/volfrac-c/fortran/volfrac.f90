! volfrac for Fortran. Each function is that of the same name in volfrac.h, and returns its status.
!
! Lengths come from the arrays, points are columns of three, and indices count from 1 unless `base`
! is 0. Strings need no closing zero. Arguments that C takes as 0 or null for "none" are optional.
module volfrac
  use, intrinsic :: iso_c_binding
  use volfrac_c
  implicit none
  private

  integer, parameter, public :: VOLFRAC_OK = 0
  integer, parameter, public :: VOLFRAC_BAD_ARGUMENT = 1
  integer, parameter, public :: VOLFRAC_BAD_MESH = 2
  integer, parameter, public :: VOLFRAC_BAD_PHASE = 3
  integer, parameter, public :: VOLFRAC_BAD_FILE = 4
  integer, parameter, public :: VOLFRAC_OTHER_RANK = 5
  integer, parameter, public :: VOLFRAC_NO_MEMORY = 6
  integer, parameter, public :: VOLFRAC_INTERNAL = 7
  integer, parameter, public :: VOLFRAC_NOT_IN_PHASE = 8
  integer, parameter, public :: VOLFRAC_SPILLS = 9

  integer, parameter, public :: VOLFRAC_WITH_CELL_DISTANCES = 1
  integer, parameter, public :: VOLFRAC_WITH_POINT_DISTANCES = 2
  integer, parameter, public :: VOLFRAC_WITH_MOMENTS = 3
  integer, parameter, public :: VOLFRAC_WITH_WHOLE_CELLS = 4
  integer, parameter, public :: VOLFRAC_STRICT = 5
  integer, parameter, public :: VOLFRAC_WITH_SECTION = 6
  integer, parameter, public :: VOLFRAC_PLANAR = 1
  integer, parameter, public :: VOLFRAC_NOT_PLANAR = 2
  integer, parameter, public :: VOLFRAC_BAND = 1
  integer, parameter, public :: VOLFRAC_EVERYWHERE = 2

  integer, parameter, public :: VOLFRAC_OPEN_AUTO = 0
  integer, parameter, public :: VOLFRAC_OPEN_SOLID = 1
  integer, parameter, public :: VOLFRAC_OPEN_SHEET = 2
  integer, parameter, public :: VOLFRAC_UNION = 1
  integer, parameter, public :: VOLFRAC_INTERSECTION = 2
  integer, parameter, public :: VOLFRAC_DIFFERENCE = 3

  integer, parameter, public :: VOLFRAC_SMCI = 0
  integer, parameter, public :: VOLFRAC_SMCA_AUTO = 1
  integer, parameter, public :: VOLFRAC_SMCA = 100

  integer, parameter, public :: VOLFRAC_ALPHA = 0
  integer, parameter, public :: VOLFRAC_CELL_DISTANCES = 1
  integer, parameter, public :: VOLFRAC_POINT_DISTANCES = 2
  integer, parameter, public :: VOLFRAC_PHASE_CENTROIDS = 3
  integer, parameter, public :: VOLFRAC_INTERFACE_AREAS = 4
  integer, parameter, public :: VOLFRAC_INTERFACE_AREA_VECTORS = 5
  integer, parameter, public :: VOLFRAC_INTERFACE_NORMALS = 6
  integer, parameter, public :: VOLFRAC_INTERFACE_CENTROIDS = 7
  integer, parameter, public :: VOLFRAC_WET_FRACTIONS = 8
  integer, parameter, public :: VOLFRAC_WET_AREA_VECTORS = 9
  integer, parameter, public :: VOLFRAC_WET_CENTROIDS = 10

  integer, parameter, public :: VOLFRAC_VOLUME = 0
  integer, parameter, public :: VOLFRAC_FRACTION = 1

  integer, parameter, public :: VOLFRAC_TRIANGLE_COUNT = 100
  integer, parameter, public :: VOLFRAC_CORNER_COUNT = 101
  integer, parameter, public :: VOLFRAC_REGION_COUNT = 102
  integer, parameter, public :: VOLFRAC_PIECE_COUNT = 103
  integer, parameter, public :: VOLFRAC_LINK_COUNT = 104
  integer, parameter, public :: VOLFRAC_COMPONENT_COUNT = 105
  integer, parameter, public :: VOLFRAC_NODE_COUNT = 106
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_COUNT = 107
  integer, parameter, public :: VOLFRAC_GRADIENT_COUNT = 108

  integer, parameter, public :: VOLFRAC_CORNER_POINTS = 200
  integer, parameter, public :: VOLFRAC_PIECE_VOLUMES = 201
  integer, parameter, public :: VOLFRAC_PIECE_CENTROIDS = 202
  integer, parameter, public :: VOLFRAC_PIECE_AREA_VECTORS = 203
  integer, parameter, public :: VOLFRAC_LINK_AREA_VECTORS = 204
  integer, parameter, public :: VOLFRAC_LINK_CENTROIDS = 205
  integer, parameter, public :: VOLFRAC_COMPONENT_VOLUMES = 206
  integer, parameter, public :: VOLFRAC_NODE_POINTS = 207
  integer, parameter, public :: VOLFRAC_NODE_WEIGHTS = 208
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_POINTS = 209
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_WEIGHTS = 210
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_NORMALS = 211
  integer, parameter, public :: VOLFRAC_GRADIENTS = 212

  integer, parameter, public :: VOLFRAC_TRIANGLE_CORNERS = 300
  integer, parameter, public :: VOLFRAC_TRIANGLE_CELLS = 301
  integer, parameter, public :: VOLFRAC_TRIANGLE_BODIES = 302
  integer, parameter, public :: VOLFRAC_TRIANGLE_SOURCES = 303
  integer, parameter, public :: VOLFRAC_TRIANGLE_REGIONS = 304
  integer, parameter, public :: VOLFRAC_PIECE_CELLS = 305
  integer, parameter, public :: VOLFRAC_PIECE_COMPONENTS = 306
  integer, parameter, public :: VOLFRAC_LINK_FACES = 307
  integer, parameter, public :: VOLFRAC_LINK_OWNERS = 308
  integer, parameter, public :: VOLFRAC_LINK_NEIGHBOURS = 309
  integer, parameter, public :: VOLFRAC_LINK_REMOTE_RANKS = 310
  integer, parameter, public :: VOLFRAC_LINK_REMOTE_PIECES = 311
  integer, parameter, public :: VOLFRAC_NODE_CELLS = 312
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_CELLS = 313
  integer, parameter, public :: VOLFRAC_INTERFACE_NODE_BODIES = 314
  integer, parameter, public :: VOLFRAC_GRADIENT_CELLS = 315
  integer, parameter, public :: VOLFRAC_GRADIENT_BODIES = 316
  integer, parameter, public :: VOLFRAC_GRADIENT_VERTICES = 317

  type, public :: volfrac_mesh
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: volfrac_phase
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: volfrac_prepared
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: volfrac_result
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: volfrac_geometry
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, public :: volfrac_filling
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  abstract interface
    ! The function is called from several threads at once, so it must be recursive and keep nothing saved.
    subroutine volfrac_function(context, points, count, values) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: points(3, count)
      real(c_double), intent(out) :: values(count)
    end subroutine

    integer(c_int) function volfrac_exchange(context, sent, sent_counts, sent_starts, received, &
        received_counts, received_starts) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_int8_t), intent(in) :: sent(*)
      integer(c_int8_t), intent(inout) :: received(*)
      integer(c_int), intent(in) :: sent_counts(*), sent_starts(*), received_counts(*), received_starts(*)
    end function
  end interface

  interface volfrac_mesh_from_faces
    module procedure from_faces_32, from_faces_64
  end interface

  interface volfrac_mesh_from_elements
    module procedure from_elements_32, from_elements_64
  end interface

  interface volfrac_phase_from_triangles
    module procedure from_triangles_32, from_triangles_64
  end interface

  ! Frees any handle. It may be called again, or on a handle that was never made.
  interface volfrac_free
    module procedure free_mesh, free_phase, free_prepared, free_result, free_geometry, free_filling
  end interface

  public :: volfrac_copy, volfrac_copy_ghosted, volfrac_copy_strided
  public :: volfrac_exchange, volfrac_free, volfrac_function
  public :: volfrac_immerse, volfrac_immerse_block, volfrac_mesh_block, volfrac_mesh_counts
  public :: volfrac_mesh_from_coordinates, volfrac_mesh_from_elements, volfrac_mesh_from_faces
  public :: volfrac_mesh_grid, volfrac_mesh_move, volfrac_mesh_read, volfrac_mesh_set_option
  public :: volfrac_mesh_set_periods, volfrac_mesh_set_ranks, volfrac_mesh_set_section, volfrac_message
  public :: volfrac_phase_closest, volfrac_phase_combine, volfrac_phase_complement, volfrac_phase_from_function
  public :: volfrac_phase_from_triangles, volfrac_phase_move, volfrac_phase_place, volfrac_phase_read
  public :: volfrac_phase_shape, volfrac_phase_vertices, volfrac_prepare, volfrac_result_volume
  public :: volfrac_mesh_source_cells, volfrac_result_warnings, volfrac_set_threads, volfrac_update
  public :: volfrac_copy_apertures, volfrac_copy_rows, volfrac_result_rows
  public :: volfrac_mesh_face_cells, volfrac_mesh_faces, volfrac_mesh_points
  public :: volfrac_phase_crosses_itself, volfrac_phase_region_count, volfrac_phase_region_name, volfrac_phase_regions
  public :: volfrac_derivative, volfrac_interface, volfrac_pieces, volfrac_quadrature
  public :: volfrac_derivative_block, volfrac_interface_block, volfrac_pieces_block, volfrac_quadrature_block
  public :: volfrac_geometry_copy, volfrac_geometry_count, volfrac_geometry_indices, volfrac_geometry_region_name
  public :: volfrac_geometry_warnings, volfrac_mesh_set_connected_to, volfrac_result_has_split_cells
  public :: volfrac_fill, volfrac_filling_level, volfrac_filling_seed, volfrac_filling_warnings

contains

  function volfrac_message() result(message)
    character(:), allocatable :: message
    message = string(c_message())
  end function

  integer function volfrac_set_threads(count) result(status)
    integer, intent(in) :: count
    status = c_set_threads(int(count, c_int))
  end function

  ! The arrays are borrowed, so they must be contiguous and have the attribute `target`.
  integer function from_faces_32(points, offsets, face_points, owner, neighbour, cell_count, mesh, base) &
      result(status)
    real(c_double), pointer, contiguous, intent(in) :: points(:, :)
    integer(c_int32_t), pointer, contiguous, intent(in) :: offsets(:), face_points(:), owner(:), neighbour(:)
    integer, intent(in) :: cell_count
    type(volfrac_mesh), intent(out) :: mesh
    integer, intent(in), optional :: base
    status = c_mesh_from_faces(address(points), columns(points), address(offsets), length(offsets), &
        address(face_points), length(face_points), address(owner), length(owner), address(neighbour), &
        length(neighbour), int(cell_count, c_int64_t), 32_c_int, or_else(base, 1), mesh%handle)
  end function

  integer function from_faces_64(points, offsets, face_points, owner, neighbour, cell_count, mesh, base) &
      result(status)
    real(c_double), pointer, contiguous, intent(in) :: points(:, :)
    integer(c_int64_t), pointer, contiguous, intent(in) :: offsets(:), face_points(:), owner(:), neighbour(:)
    integer, intent(in) :: cell_count
    type(volfrac_mesh), intent(out) :: mesh
    integer, intent(in), optional :: base
    status = c_mesh_from_faces(address(points), columns(points), address(offsets), length(offsets), &
        address(face_points), length(face_points), address(owner), length(owner), address(neighbour), &
        length(neighbour), int(cell_count, c_int64_t), 64_c_int, or_else(base, 1), mesh%handle)
  end function

  integer function from_elements_32(points, types, offsets, nodes, mesh, base) result(status)
    real(c_double), intent(in) :: points(:, :)
    integer(c_int32_t), contiguous, target, intent(in) :: types(:), offsets(:), nodes(:)
    type(volfrac_mesh), intent(out) :: mesh
    integer, intent(in), optional :: base
    status = c_mesh_from_elements(points, columns(points), address(types), length(types), address(offsets), &
        length(offsets), address(nodes), length(nodes), 32_c_int, or_else(base, 1), mesh%handle)
  end function

  integer function from_elements_64(points, types, offsets, nodes, mesh, base) result(status)
    real(c_double), intent(in) :: points(:, :)
    integer(c_int64_t), contiguous, target, intent(in) :: types(:), offsets(:), nodes(:)
    type(volfrac_mesh), intent(out) :: mesh
    integer, intent(in), optional :: base
    status = c_mesh_from_elements(points, columns(points), address(types), length(types), address(offsets), &
        length(offsets), address(nodes), length(nodes), 64_c_int, or_else(base, 1), mesh%handle)
  end function

  integer function volfrac_mesh_read(path, mesh) result(status)
    character(*), intent(in) :: path
    type(volfrac_mesh), intent(out) :: mesh
    status = c_mesh_read(trim(path)//c_null_char, mesh%handle)
  end function

  ! The grid has as many dimensions as `cells` has entries.
  integer function volfrac_mesh_grid(low, high, cells, mesh) result(status)
    integer, intent(in) :: cells(:)
    real(c_double), intent(in) :: low(:), high(:)
    type(volfrac_mesh), intent(out) :: mesh
    integer(c_int) :: dimensions
    dimensions = merge(size(cells), 0, all([size(low), size(high)] == size(cells)))
    status = c_mesh_grid(dimensions, low, high, int(cells, c_int64_t), mesh%handle)
  end function

  integer function volfrac_mesh_from_coordinates(x, y, z, mesh) result(status)
    real(c_double), intent(in) :: x(:), y(:), z(:)
    type(volfrac_mesh), intent(out) :: mesh
    status = c_mesh_from_coordinates(x, length(x), y, length(y), z, length(z), mesh%handle)
  end function

  integer function volfrac_mesh_block(grid, refinement, skipped, cells, block) result(status)
    type(volfrac_mesh), intent(in) :: grid
    integer, intent(in) :: refinement, skipped(3), cells(3)
    type(volfrac_mesh), intent(out) :: block
    status = c_mesh_block(grid%handle, int(refinement, c_int64_t), int(skipped, c_int64_t), &
        int(cells, c_int64_t), block%handle)
  end function

  integer function volfrac_mesh_counts(mesh, cells, faces, points) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    integer(c_int64_t), intent(out) :: cells, faces, points
    status = c_mesh_counts(mesh%handle, cells, faces, points)
  end function

  integer function volfrac_mesh_source_cells(mesh, cells) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    integer(c_int64_t), intent(out) :: cells(:)
    status = c_mesh_source_cells(mesh%handle, cells, size(cells, kind=c_int64_t))
  end function

  ! Allocates `points`.
  integer function volfrac_mesh_points(mesh, points) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    real(c_double), allocatable, intent(out) :: points(:, :)
    integer(c_int64_t) :: cell_count, face_count, point_count
    status = c_mesh_counts(mesh%handle, cell_count, face_count, point_count)
    if (status /= VOLFRAC_OK) return
    allocate (points(3, point_count))
    status = c_mesh_points(mesh%handle, points, point_count)
  end function

  ! Allocates both arrays.
  integer function volfrac_mesh_faces(mesh, offsets, face_points, base) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    integer(c_int64_t), allocatable, intent(out) :: offsets(:), face_points(:)
    integer, intent(in), optional :: base
    integer(c_int64_t) :: cell_count, face_count, point_count, corners
    status = c_mesh_counts(mesh%handle, cell_count, face_count, point_count)
    if (status /= VOLFRAC_OK) return
    status = c_mesh_face_points_length(mesh%handle, corners)
    if (status /= VOLFRAC_OK) return
    allocate (offsets(face_count + 1), face_points(corners))
    status = c_mesh_faces(mesh%handle, offsets, face_count + 1, face_points, corners, or_else(base, 1))
  end function

  ! Allocates both arrays. A face on the boundary has the neighbour 0, or -1 if `base` is 0.
  integer function volfrac_mesh_face_cells(mesh, owner, neighbour, base) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    integer(c_int64_t), allocatable, intent(out) :: owner(:), neighbour(:)
    integer, intent(in), optional :: base
    integer(c_int64_t) :: cell_count, face_count, point_count
    status = c_mesh_counts(mesh%handle, cell_count, face_count, point_count)
    if (status /= VOLFRAC_OK) return
    allocate (owner(face_count), neighbour(face_count))
    status = c_mesh_face_cells(mesh%handle, owner, neighbour, face_count, or_else(base, 1))
  end function

  integer function volfrac_mesh_move(mesh, points) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    real(c_double), pointer, contiguous, intent(in) :: points(:, :)
    status = c_mesh_move(mesh%handle, address(points), columns(points))
  end function

  integer function volfrac_mesh_set_option(mesh, option, value) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    integer, intent(in) :: option, value
    status = c_mesh_set_option(mesh%handle, int(option, c_int), int(value, c_int))
  end function

  integer function volfrac_mesh_set_periods(mesh, periods) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    real(c_double), intent(in) :: periods(:, :)
    status = c_mesh_set_periods(mesh%handle, periods, columns(periods))
  end function

  integer function volfrac_mesh_set_connected_to(mesh, point) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    real(c_double), intent(in), optional :: point(3)
    status = c_mesh_set_connected_to(mesh%handle, point)
  end function

  integer function volfrac_mesh_set_section(mesh, point, normal) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    real(c_double), intent(in), optional :: point(3), normal(3)
    status = c_mesh_set_section(mesh%handle, point, normal)
  end function

  ! `shared(:, i)` is a rank, and a face that is shared with it. A grid needs none.
  integer function volfrac_mesh_set_ranks(mesh, exchange, context, rank, size, shared) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    procedure(volfrac_exchange) :: exchange
    type(c_ptr), intent(in) :: context
    integer, intent(in) :: rank, size
    integer, intent(in), optional :: shared(:, :)
    integer(c_int), allocatable :: ranks(:)
    integer(c_int64_t), allocatable :: faces(:)
    integer(c_int64_t) :: count
    allocate (ranks(0), faces(0))
    count = 0
    if (present(shared)) count = columns(shared, 2)
    if (count > 0) then
      ranks = int(shared(1, :), c_int)
      faces = shared(2, :)
    end if
    status = c_mesh_set_ranks(mesh%handle, c_funloc(exchange), context, int(rank, c_int), int(size, c_int), &
        ranks, faces, count)
  end function

  integer function volfrac_phase_read(text, phase, open) result(status)
    character(*), intent(in) :: text
    type(volfrac_phase), intent(out) :: phase
    integer, intent(in), optional :: open
    status = c_phase_read(trim(text)//c_null_char, or_else(open, VOLFRAC_OPEN_AUTO), phase%handle)
  end function

  integer function volfrac_phase_shape(name, numbers, phase) result(status)
    character(*), intent(in) :: name
    real(c_double), intent(in) :: numbers(:)
    type(volfrac_phase), intent(out) :: phase
    status = c_phase_shape(trim(name)//c_null_char, numbers, length(numbers), phase%handle)
  end function

  integer function from_triangles_32(vertices, triangles, phase, base, open) result(status)
    real(c_double), intent(in) :: vertices(:, :)
    integer(c_int32_t), contiguous, target, intent(in) :: triangles(:, :)
    type(volfrac_phase), intent(out) :: phase
    integer, intent(in), optional :: base, open
    status = c_phase_from_triangles(vertices, columns(vertices), address(triangles), columns(triangles), &
        32_c_int, or_else(base, 1), or_else(open, VOLFRAC_OPEN_AUTO), phase%handle)
  end function

  integer function from_triangles_64(vertices, triangles, phase, base, open) result(status)
    real(c_double), intent(in) :: vertices(:, :)
    integer(c_int64_t), contiguous, target, intent(in) :: triangles(:, :)
    type(volfrac_phase), intent(out) :: phase
    integer, intent(in), optional :: base, open
    status = c_phase_from_triangles(vertices, columns(vertices), address(triangles), columns(triangles), &
        64_c_int, or_else(base, 1), or_else(open, VOLFRAC_OPEN_AUTO), phase%handle)
  end function

  integer function volfrac_phase_from_function(function, phase, context, lipschitz_bound) result(status)
    procedure(volfrac_function) :: function
    type(volfrac_phase), intent(out) :: phase
    type(c_ptr), intent(in), optional :: context
    real(c_double), intent(in), optional :: lipschitz_bound
    type(c_ptr) :: own_context
    real(c_double) :: bound
    own_context = c_null_ptr
    bound = 0
    if (present(context)) own_context = context
    if (present(lipschitz_bound)) bound = lipschitz_bound
    status = c_phase_from_function(c_funloc(function), own_context, bound, phase%handle)
  end function

  integer function volfrac_phase_combine(first, operation, second, phase) result(status)
    type(volfrac_phase), intent(in) :: first, second
    integer, intent(in) :: operation
    type(volfrac_phase), intent(out) :: phase
    status = c_phase_combine(first%handle, int(operation, c_int), second%handle, phase%handle)
  end function

  integer function volfrac_phase_complement(inside, phase) result(status)
    type(volfrac_phase), intent(in) :: inside
    type(volfrac_phase), intent(out) :: phase
    status = c_phase_complement(inside%handle, phase%handle)
  end function

  integer function volfrac_phase_place(original, scale, axis, degrees, offset, phase) result(status)
    type(volfrac_phase), intent(in) :: original
    real(c_double), intent(in) :: scale, axis(3), degrees, offset(3)
    type(volfrac_phase), intent(out) :: phase
    status = c_phase_place(original%handle, scale, axis, degrees, offset, phase%handle)
  end function

  ! Allocates the output arrays. Bodies and sources count from 1, and a source is 0 if there is none.
  integer function volfrac_phase_closest(phase, points, distances, closest, normals, bodies, sources) result(status)
    type(volfrac_phase), intent(in) :: phase
    real(c_double), intent(in) :: points(:, :)
    real(c_double), allocatable, intent(out), optional :: distances(:), closest(:, :), normals(:, :)
    integer(c_int64_t), allocatable, intent(out), optional :: bodies(:), sources(:)
    real(c_double), allocatable :: lengths(:), feet(:, :), ways(:, :)
    integer(c_int64_t), allocatable :: owners(:), triangles(:)
    integer(c_int64_t) :: count
    count = columns(points)
    allocate (lengths(count), feet(3, count), ways(3, count), owners(count), triangles(count))
    status = c_phase_closest(phase%handle, points, count, lengths, feet, ways, owners, triangles)
    if (status /= VOLFRAC_OK) return
    if (present(distances)) call move_alloc(lengths, distances)
    if (present(closest)) call move_alloc(feet, closest)
    if (present(normals)) call move_alloc(ways, normals)
    if (present(bodies)) bodies = owners + 1
    if (present(sources)) sources = triangles + 1
  end function

  ! Allocates `vertices`.
  integer function volfrac_phase_vertices(surface, vertices) result(status)
    type(volfrac_phase), intent(in) :: surface
    real(c_double), allocatable, intent(out) :: vertices(:, :)
    integer(c_int64_t) :: count
    status = c_phase_vertex_count(surface%handle, count)
    if (status /= VOLFRAC_OK) return
    allocate (vertices(3, count))
    status = c_phase_vertices(surface%handle, vertices, count)
  end function

  integer function volfrac_phase_move(surface, vertices, repair) result(status)
    type(volfrac_phase), intent(inout) :: surface
    real(c_double), intent(in) :: vertices(:, :)
    logical, intent(in) :: repair
    status = c_phase_move(surface%handle, vertices, columns(vertices), merge(1_c_int, 0_c_int, repair))
  end function

  integer function volfrac_phase_crosses_itself(surface, crosses) result(status)
    type(volfrac_phase), intent(in) :: surface
    logical, intent(out) :: crosses
    integer(c_int) :: flag
    status = c_phase_crosses_itself(surface%handle, flag)
    crosses = .false.
    if (status == VOLFRAC_OK) crosses = flag /= 0
  end function

  integer function volfrac_phase_region_count(surface, count) result(status)
    type(volfrac_phase), intent(in) :: surface
    integer(c_int64_t), intent(out) :: count
    status = c_phase_region_count(surface%handle, count)
  end function

  ! Regions count from 1.
  integer function volfrac_phase_region_name(surface, region, name) result(status)
    type(volfrac_phase), intent(in) :: surface
    integer(c_int64_t), intent(in) :: region
    character(:), allocatable, intent(out) :: name
    type(c_ptr) :: start
    status = c_phase_region_name(surface%handle, region - 1, start)
    name = ""
    if (status == VOLFRAC_OK) name = string(start)
  end function

  ! Allocates `regions`. Sources and regions count from 1, and a region is 0 if there is none.
  integer function volfrac_phase_regions(surface, sources, regions) result(status)
    type(volfrac_phase), intent(in) :: surface
    integer(c_int64_t), intent(in) :: sources(:)
    integer(c_int64_t), allocatable, intent(out) :: regions(:)
    allocate (regions(length(sources)))
    status = c_phase_regions(surface%handle, sources - 1, length(sources), regions)
    if (status == VOLFRAC_OK) regions = regions + 1
  end function

  integer function volfrac_immerse(mesh, phase, method, result) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    integer, intent(in) :: method
    type(volfrac_result), intent(out) :: result
    status = c_immerse(mesh%handle, phase%handle, int(method, c_int), result%handle)
  end function

  integer function volfrac_update(mesh, phase, method, result) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    integer, intent(in) :: method
    type(volfrac_result), intent(inout) :: result
    status = c_update(mesh%handle, phase%handle, int(method, c_int), result%handle)
  end function

  integer function volfrac_prepare(domain, phase, method, prepared) result(status)
    type(volfrac_mesh), intent(in) :: domain
    type(volfrac_phase), intent(in) :: phase
    integer, intent(in) :: method
    type(volfrac_prepared), intent(out) :: prepared
    status = c_prepare(domain%handle, phase%handle, int(method, c_int), prepared%handle)
  end function

  integer function volfrac_immerse_block(block, prepared, result) result(status)
    type(volfrac_mesh), intent(in) :: block
    type(volfrac_prepared), intent(in) :: prepared
    type(volfrac_result), intent(out) :: result
    status = c_immerse_block(block%handle, prepared%handle, result%handle)
  end function

  ! `values` may have any shape of the right size, and be a section such as `alpha(1:nx, 1:ny, 1:nz)`.
  integer function volfrac_copy(mesh, result, quantity, values) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_result), intent(in) :: result
    integer, intent(in) :: quantity
    real(c_double), contiguous, target, intent(inout) :: values(..)
    status = c_copy(mesh%handle, result%handle, int(quantity, c_int), address(values), length(values))
  end function

  ! `first` is the index of the first cell in `values`, counted from 1.
  integer function volfrac_copy_strided(result, values, first, strides) result(status)
    type(volfrac_result), intent(in) :: result
    real(c_double), contiguous, target, intent(inout) :: values(..)
    integer, intent(in) :: first, strides(3)
    status = c_copy_strided(result%handle, address(values), length(values), first - 1_c_int64_t, &
        int(strides, c_int64_t))
  end function

  ! Fills an array that has so many `ghosts` before its first cell along each axis, without a copy.
  integer function volfrac_copy_ghosted(result, values, ghosts) result(status)
    type(volfrac_result), intent(in) :: result
    real(c_double), contiguous, target, intent(inout) :: values(:, :, :)
    integer, intent(in) :: ghosts(3)
    status = c_copy_ghosted(result%handle, address(values), shape(values, c_int64_t), int(ghosts, c_int64_t))
  end function

  ! Allocates both arrays, whose sizes are the numbers of rows.
  integer function volfrac_result_rows(result, cells, faces, base) result(status)
    type(volfrac_result), intent(in) :: result
    integer(c_int64_t), allocatable, intent(out) :: cells(:), faces(:)
    integer, intent(in), optional :: base
    integer(c_int64_t) :: cell_count, face_count
    status = c_result_row_counts(result%handle, cell_count, face_count)
    if (status /= VOLFRAC_OK) return
    allocate (cells(cell_count), faces(face_count))
    status = c_result_rows(result%handle, cells, cell_count, faces, face_count, or_else(base, 1))
  end function

  ! `values` has a number, or a column of three, for each of the cells or faces of `volfrac_result_rows`.
  integer function volfrac_copy_rows(mesh, result, quantity, values) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_result), intent(in) :: result
    integer, intent(in) :: quantity
    real(c_double), contiguous, target, intent(inout) :: values(..)
    status = c_copy_rows(mesh%handle, result%handle, int(quantity, c_int), address(values), length(values))
  end function

  ! Fills `x(nx + 1, ny, nz)`, `y(nx, ny + 1, nz)` and, if it is given, `z(nx, ny, nz + 1)`.
  integer function volfrac_copy_apertures(mesh, result, x, y, z) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_result), intent(in) :: result
    real(c_double), contiguous, target, intent(inout) :: x(..), y(..)
    real(c_double), contiguous, target, intent(inout), optional :: z(..)
    status = c_copy_apertures(mesh%handle, result%handle, 0_c_int, address(x), length(x))
    if (status /= VOLFRAC_OK) return
    status = c_copy_apertures(mesh%handle, result%handle, 1_c_int, address(y), length(y))
    if (status /= VOLFRAC_OK .or. .not. present(z)) return
    status = c_copy_apertures(mesh%handle, result%handle, 2_c_int, address(z), length(z))
  end function

  integer function volfrac_result_volume(result, volume) result(status)
    type(volfrac_result), intent(in) :: result
    real(c_double), intent(out) :: volume
    status = c_result_volume(result%handle, volume)
  end function

  integer function volfrac_result_warnings(result, text) result(status)
    type(volfrac_result), intent(in) :: result
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: start
    status = c_result_warnings(result%handle, start)
    text = ""
    if (status == VOLFRAC_OK) text = string(start)
  end function

  integer function volfrac_result_has_split_cells(result, has_split_cells) result(status)
    type(volfrac_result), intent(in) :: result
    logical, intent(out) :: has_split_cells
    integer(c_int) :: flag
    status = c_result_has_split_cells(result%handle, flag)
    has_split_cells = .false.
    if (status == VOLFRAC_OK) has_split_cells = flag /= 0
  end function

  integer function volfrac_interface(mesh, phase, geometry, chord) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    type(volfrac_geometry), intent(out) :: geometry
    real(c_double), intent(in), optional :: chord
    status = c_interface(mesh%handle, phase%handle, or_zero(chord), geometry%handle)
  end function

  integer function volfrac_pieces(mesh, phase, geometry, baffles) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    type(volfrac_geometry), intent(out) :: geometry
    type(volfrac_phase), intent(in), optional :: baffles
    status = c_pieces(mesh%handle, phase%handle, or_null(baffles), geometry%handle)
  end function

  integer function volfrac_quadrature(mesh, phase, degree, geometry, full) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    integer, intent(in) :: degree
    type(volfrac_geometry), intent(out) :: geometry
    logical, intent(in), optional :: full
    status = c_quadrature(mesh%handle, phase%handle, int(degree, c_int), or_off(full), geometry%handle)
  end function

  integer function volfrac_derivative(mesh, phase, geometry) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    type(volfrac_phase), intent(in) :: phase
    type(volfrac_geometry), intent(out) :: geometry
    status = c_derivative(mesh%handle, phase%handle, geometry%handle)
  end function

  integer function volfrac_interface_block(block, prepared, geometry, chord) result(status)
    type(volfrac_mesh), intent(in) :: block
    type(volfrac_prepared), intent(in) :: prepared
    type(volfrac_geometry), intent(out) :: geometry
    real(c_double), intent(in), optional :: chord
    status = c_interface_block(block%handle, prepared%handle, or_zero(chord), geometry%handle)
  end function

  integer function volfrac_pieces_block(block, prepared, geometry, baffles) result(status)
    type(volfrac_mesh), intent(in) :: block
    type(volfrac_prepared), intent(in) :: prepared
    type(volfrac_geometry), intent(out) :: geometry
    type(volfrac_phase), intent(in), optional :: baffles
    status = c_pieces_block(block%handle, prepared%handle, or_null(baffles), geometry%handle)
  end function

  integer function volfrac_quadrature_block(block, prepared, degree, geometry, full) result(status)
    type(volfrac_mesh), intent(in) :: block
    type(volfrac_prepared), intent(in) :: prepared
    integer, intent(in) :: degree
    type(volfrac_geometry), intent(out) :: geometry
    logical, intent(in), optional :: full
    status = c_quadrature_block(block%handle, prepared%handle, int(degree, c_int), or_off(full), geometry%handle)
  end function

  integer function volfrac_derivative_block(block, prepared, geometry) result(status)
    type(volfrac_mesh), intent(in) :: block
    type(volfrac_prepared), intent(in) :: prepared
    type(volfrac_geometry), intent(out) :: geometry
    status = c_derivative_block(block%handle, prepared%handle, geometry%handle)
  end function

  integer function volfrac_geometry_count(geometry, kind, count) result(status)
    type(volfrac_geometry), intent(in) :: geometry
    integer, intent(in) :: kind
    integer(c_int64_t), intent(out) :: count
    status = c_geometry_count(geometry%handle, int(kind, c_int), count)
  end function

  ! `values` has a number, or a column of three, for each row.
  integer function volfrac_geometry_copy(geometry, column, values) result(status)
    type(volfrac_geometry), intent(in) :: geometry
    integer, intent(in) :: column
    real(c_double), contiguous, target, intent(inout) :: values(..)
    status = c_geometry_copy(geometry%handle, int(column, c_int), address(values), length(values))
  end function

  ! An index is 0 where there is none, or -1 if `base` is 0. Ranks always count from 0, with -1 for none.
  integer function volfrac_geometry_indices(geometry, column, indices, base) result(status)
    type(volfrac_geometry), intent(in) :: geometry
    integer, intent(in) :: column
    integer(c_int64_t), contiguous, target, intent(inout) :: indices(..)
    integer, intent(in), optional :: base
    status = c_geometry_indices(geometry%handle, int(column, c_int), address(indices), length(indices), &
        or_else(base, 1))
  end function

  ! Regions count from 1.
  integer function volfrac_geometry_region_name(geometry, region, name) result(status)
    type(volfrac_geometry), intent(in) :: geometry
    integer(c_int64_t), intent(in) :: region
    character(:), allocatable, intent(out) :: name
    type(c_ptr) :: start
    status = c_geometry_region_name(geometry%handle, region - 1, start)
    name = ""
    if (status == VOLFRAC_OK) name = string(start)
  end function

  integer function volfrac_geometry_warnings(geometry, text) result(status)
    type(volfrac_geometry), intent(in) :: geometry
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: start
    status = c_geometry_warnings(geometry%handle, start)
    text = ""
    if (status == VOLFRAC_OK) text = string(start)
  end function

  integer function volfrac_fill(mesh, up, kind, amount, filling, container) result(status)
    type(volfrac_mesh), intent(in) :: mesh
    real(c_double), intent(in) :: up(3), amount
    integer, intent(in) :: kind
    type(volfrac_filling), intent(out) :: filling
    type(volfrac_phase), intent(in), optional :: container
    status = c_fill(mesh%handle, or_null(container), up, int(kind, c_int), amount, filling%handle)
  end function

  integer function volfrac_filling_level(filling, level, point, capacity) result(status)
    type(volfrac_filling), intent(in) :: filling
    real(c_double), intent(out) :: level, point(3), capacity
    status = c_filling_level(filling%handle, level, point, capacity)
  end function

  integer function volfrac_filling_seed(filling, seed) result(status)
    type(volfrac_filling), intent(in) :: filling
    real(c_double), intent(out) :: seed(3)
    status = c_filling_seed(filling%handle, seed)
  end function

  integer function volfrac_filling_warnings(filling, text) result(status)
    type(volfrac_filling), intent(in) :: filling
    character(:), allocatable, intent(out) :: text
    type(c_ptr) :: start
    status = c_filling_warnings(filling%handle, start)
    text = ""
    if (status == VOLFRAC_OK) text = string(start)
  end function

  subroutine free_mesh(mesh)
    type(volfrac_mesh), intent(inout) :: mesh
    call c_mesh_free(mesh%handle)
    mesh%handle = c_null_ptr
  end subroutine

  subroutine free_phase(phase)
    type(volfrac_phase), intent(inout) :: phase
    call c_phase_free(phase%handle)
    phase%handle = c_null_ptr
  end subroutine

  subroutine free_prepared(prepared)
    type(volfrac_prepared), intent(inout) :: prepared
    call c_prepared_free(prepared%handle)
    prepared%handle = c_null_ptr
  end subroutine

  subroutine free_result(result)
    type(volfrac_result), intent(inout) :: result
    call c_result_free(result%handle)
    result%handle = c_null_ptr
  end subroutine

  subroutine free_geometry(geometry)
    type(volfrac_geometry), intent(inout) :: geometry
    call c_geometry_free(geometry%handle)
    geometry%handle = c_null_ptr
  end subroutine

  subroutine free_filling(filling)
    type(volfrac_filling), intent(inout) :: filling
    call c_filling_free(filling%handle)
    filling%handle = c_null_ptr
  end subroutine

  function string(start)
    type(c_ptr), intent(in) :: start
    character(:), allocatable :: string
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(start, letters, [c_length(start)])
    string = transfer(letters, repeat(" ", size(letters)))
  end function

  type(c_ptr) function address(array)
    type(*), target, intent(in) :: array(..)
    address = c_null_ptr
    if (size(array, kind=c_int64_t) > 0) address = c_loc(array)
  end function

  integer(c_int64_t) function length(array)
    type(*), intent(in) :: array(..)
    length = size(array, kind=c_int64_t)
  end function

  ! The number of columns, or -1, which C refuses, if the array does not have `rows` rows (3 by default).
  integer(c_int64_t) function columns(array, rows)
    type(*), intent(in) :: array(:, :)
    integer, intent(in), optional :: rows
    columns = merge(size(array, 2, c_int64_t), -1_c_int64_t, size(array, 1) == or_else(rows, 3))
  end function

  integer(c_int) function or_else(given, default)
    integer, intent(in), optional :: given
    integer, intent(in) :: default
    or_else = default
    if (present(given)) or_else = given
  end function

  real(c_double) function or_zero(given)
    real(c_double), intent(in), optional :: given
    or_zero = 0
    if (present(given)) or_zero = given
  end function

  integer(c_int) function or_off(given)
    logical, intent(in), optional :: given
    or_off = 0
    if (present(given)) or_off = merge(1_c_int, 0_c_int, given)
  end function

  type(c_ptr) function or_null(phase)
    type(volfrac_phase), intent(in), optional :: phase
    or_null = c_null_ptr
    if (present(phase)) or_null = phase%handle
  end function
end module
