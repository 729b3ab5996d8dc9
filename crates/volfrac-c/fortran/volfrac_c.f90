! The functions of volfrac.h as they stand. Programs use the module `volfrac`.
module volfrac_c
  use, intrinsic :: iso_c_binding
  implicit none

  interface
    type(c_ptr) function c_message() bind(c, name="volfrac_message")
      import
    end function

    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function

    integer(c_int) function c_set_threads(count) bind(c, name="volfrac_set_threads")
      import
      integer(c_int), value :: count
    end function

    integer(c_int) function c_mesh_from_faces(points, point_count, offsets, offsets_length, face_points, &
        face_points_length, owner, face_count, neighbour, neighbour_length, cell_count, bits, base, mesh) &
        bind(c, name="volfrac_mesh_from_faces")
      import
      type(c_ptr), value :: points, offsets, face_points, owner, neighbour
      integer(c_int64_t), value :: point_count, offsets_length, face_points_length, face_count, &
          neighbour_length, cell_count
      integer(c_int), value :: bits, base
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_from_elements(points, point_count, types, element_count, offsets, &
        offsets_length, nodes, nodes_length, bits, base, mesh) bind(c, name="volfrac_mesh_from_elements")
      import
      real(c_double), intent(in) :: points(*)
      integer(c_int64_t), value :: point_count, element_count, offsets_length, nodes_length
      type(c_ptr), value :: types, offsets, nodes
      integer(c_int), value :: bits, base
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_read(path, mesh) bind(c, name="volfrac_mesh_read")
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_grid(dimensions, low, high, cells, mesh) &
        bind(c, name="volfrac_mesh_grid")
      import
      integer(c_int), value :: dimensions
      real(c_double), intent(in) :: low(*), high(*)
      integer(c_int64_t), intent(in) :: cells(*)
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_from_coordinates(x, x_length, y, y_length, z, z_length, mesh) &
        bind(c, name="volfrac_mesh_from_coordinates")
      import
      real(c_double), intent(in) :: x(*), y(*), z(*)
      integer(c_int64_t), value :: x_length, y_length, z_length
      type(c_ptr), intent(out) :: mesh
    end function

    integer(c_int) function c_mesh_block(grid, refinement, skipped, cells, block) &
        bind(c, name="volfrac_mesh_block")
      import
      type(c_ptr), value :: grid
      integer(c_int64_t), value :: refinement
      integer(c_int64_t), intent(in) :: skipped(*), cells(*)
      type(c_ptr), intent(out) :: block
    end function

    integer(c_int) function c_mesh_counts(mesh, cells, faces, points) bind(c, name="volfrac_mesh_counts")
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(out) :: cells, faces, points
    end function

    integer(c_int) function c_mesh_source_cells(mesh, cells, cell_count) bind(c, name="volfrac_mesh_source_cells")
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(out) :: cells(*)
      integer(c_int64_t), value :: cell_count
    end function

    integer(c_int) function c_mesh_move(mesh, points, point_count) bind(c, name="volfrac_mesh_move")
      import
      type(c_ptr), value :: mesh, points
      integer(c_int64_t), value :: point_count
    end function

    integer(c_int) function c_mesh_set_option(mesh, option, value) bind(c, name="volfrac_mesh_set_option")
      import
      type(c_ptr), value :: mesh
      integer(c_int), value :: option, value
    end function

    integer(c_int) function c_mesh_set_periods(mesh, periods, period_count) &
        bind(c, name="volfrac_mesh_set_periods")
      import
      type(c_ptr), value :: mesh
      real(c_double), intent(in) :: periods(*)
      integer(c_int64_t), value :: period_count
    end function

    integer(c_int) function c_mesh_set_section(mesh, point, normal) bind(c, name="volfrac_mesh_set_section")
      import
      type(c_ptr), value :: mesh
      real(c_double), intent(in), optional :: point(*), normal(*)
    end function

    integer(c_int) function c_mesh_set_ranks(mesh, exchange, context, rank, size, face_ranks, faces, &
        face_count) bind(c, name="volfrac_mesh_set_ranks")
      import
      type(c_ptr), value :: mesh, context
      type(c_funptr), value :: exchange
      integer(c_int), value :: rank, size
      integer(c_int), intent(in) :: face_ranks(*)
      integer(c_int64_t), intent(in) :: faces(*)
      integer(c_int64_t), value :: face_count
    end function

    integer(c_int) function c_phase_read(text, open, phase) bind(c, name="volfrac_phase_read")
      import
      character(kind=c_char), intent(in) :: text(*)
      integer(c_int), value :: open
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_shape(name, numbers, length, phase) bind(c, name="volfrac_phase_shape")
      import
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: numbers(*)
      integer(c_int64_t), value :: length
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_from_triangles(vertices, vertex_count, triangles, triangle_count, bits, &
        base, open, phase) bind(c, name="volfrac_phase_from_triangles")
      import
      real(c_double), intent(in) :: vertices(*)
      integer(c_int64_t), value :: vertex_count, triangle_count
      type(c_ptr), value :: triangles
      integer(c_int), value :: bits, base, open
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_from_function(function, context, lipschitz_bound, phase) &
        bind(c, name="volfrac_phase_from_function")
      import
      type(c_funptr), value :: function
      type(c_ptr), value :: context
      real(c_double), value :: lipschitz_bound
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_combine(first, operation, second, phase) &
        bind(c, name="volfrac_phase_combine")
      import
      type(c_ptr), value :: first, second
      integer(c_int), value :: operation
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_complement(inside, phase) bind(c, name="volfrac_phase_complement")
      import
      type(c_ptr), value :: inside
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_place(original, scale, axis, degrees, offset, phase) &
        bind(c, name="volfrac_phase_place")
      import
      type(c_ptr), value :: original
      real(c_double), value :: scale, degrees
      real(c_double), intent(in) :: axis(*), offset(*)
      type(c_ptr), intent(out) :: phase
    end function

    integer(c_int) function c_phase_closest(phase, points, count, distances, closest, normals, bodies, sources) &
        bind(c, name="volfrac_phase_closest")
      import
      type(c_ptr), value :: phase
      real(c_double), intent(in) :: points(*)
      integer(c_int64_t), value :: count
      real(c_double), intent(out) :: distances(*), closest(*), normals(*)
      integer(c_int64_t), intent(out) :: bodies(*), sources(*)
    end function

    integer(c_int) function c_phase_vertex_count(surface, count) bind(c, name="volfrac_phase_vertex_count")
      import
      type(c_ptr), value :: surface
      integer(c_int64_t), intent(out) :: count
    end function

    integer(c_int) function c_phase_vertices(surface, vertices, vertex_count) &
        bind(c, name="volfrac_phase_vertices")
      import
      type(c_ptr), value :: surface
      real(c_double), intent(inout) :: vertices(*)
      integer(c_int64_t), value :: vertex_count
    end function

    integer(c_int) function c_phase_move(surface, vertices, vertex_count, repair) &
        bind(c, name="volfrac_phase_move")
      import
      type(c_ptr), value :: surface
      real(c_double), intent(in) :: vertices(*)
      integer(c_int64_t), value :: vertex_count
      integer(c_int), value :: repair
    end function

    integer(c_int) function c_immerse(mesh, phase, method, result) bind(c, name="volfrac_immerse")
      import
      type(c_ptr), value :: mesh, phase
      integer(c_int), value :: method
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function c_update(mesh, phase, method, result) bind(c, name="volfrac_update")
      import
      type(c_ptr), value :: mesh, phase, result
      integer(c_int), value :: method
    end function

    integer(c_int) function c_prepare(domain, phase, method, prepared) bind(c, name="volfrac_prepare")
      import
      type(c_ptr), value :: domain, phase
      integer(c_int), value :: method
      type(c_ptr), intent(out) :: prepared
    end function

    integer(c_int) function c_immerse_block(block, prepared, result) bind(c, name="volfrac_immerse_block")
      import
      type(c_ptr), value :: block, prepared
      type(c_ptr), intent(out) :: result
    end function

    integer(c_int) function c_copy(mesh, result, quantity, values, length) bind(c, name="volfrac_copy")
      import
      type(c_ptr), value :: mesh, result, values
      integer(c_int), value :: quantity
      integer(c_int64_t), value :: length
    end function

    integer(c_int) function c_copy_strided(result, values, length, first, strides) &
        bind(c, name="volfrac_copy_strided")
      import
      type(c_ptr), value :: result, values
      integer(c_int64_t), value :: length, first
      integer(c_int64_t), intent(in) :: strides(*)
    end function

    integer(c_int) function c_copy_ghosted(result, values, extents, ghosts) bind(c, name="volfrac_copy_ghosted")
      import
      type(c_ptr), value :: result, values
      integer(c_int64_t), intent(in) :: extents(*), ghosts(*)
    end function

    integer(c_int) function c_result_volume(result, volume) bind(c, name="volfrac_result_volume")
      import
      type(c_ptr), value :: result
      real(c_double), intent(out) :: volume
    end function

    integer(c_int) function c_result_warnings(result, text) bind(c, name="volfrac_result_warnings")
      import
      type(c_ptr), value :: result
      type(c_ptr), intent(out) :: text
    end function

    integer(c_int) function c_mesh_points(mesh, points, point_count) bind(c, name="volfrac_mesh_points")
      import
      type(c_ptr), value :: mesh
      real(c_double), intent(out) :: points(*)
      integer(c_int64_t), value :: point_count
    end function

    integer(c_int) function c_mesh_face_points_length(mesh, length) bind(c, name="volfrac_mesh_face_points_length")
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(out) :: length
    end function

    integer(c_int) function c_mesh_faces(mesh, offsets, offsets_length, face_points, face_points_length, base) &
        bind(c, name="volfrac_mesh_faces")
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(out) :: offsets(*), face_points(*)
      integer(c_int64_t), value :: offsets_length, face_points_length
      integer(c_int), value :: base
    end function

    integer(c_int) function c_mesh_face_cells(mesh, owner, neighbour, face_count, base) &
        bind(c, name="volfrac_mesh_face_cells")
      import
      type(c_ptr), value :: mesh
      integer(c_int64_t), intent(out) :: owner(*), neighbour(*)
      integer(c_int64_t), value :: face_count
      integer(c_int), value :: base
    end function

    integer(c_int) function c_result_row_counts(result, cells, faces) bind(c, name="volfrac_result_row_counts")
      import
      type(c_ptr), value :: result
      integer(c_int64_t), intent(out) :: cells, faces
    end function

    integer(c_int) function c_result_rows(result, cells, cell_count, faces, face_count, base) &
        bind(c, name="volfrac_result_rows")
      import
      type(c_ptr), value :: result
      integer(c_int64_t), intent(out) :: cells(*), faces(*)
      integer(c_int64_t), value :: cell_count, face_count
      integer(c_int), value :: base
    end function

    integer(c_int) function c_copy_rows(mesh, result, quantity, values, length) bind(c, name="volfrac_copy_rows")
      import
      type(c_ptr), value :: mesh, result, values
      integer(c_int), value :: quantity
      integer(c_int64_t), value :: length
    end function

    integer(c_int) function c_copy_apertures(mesh, result, axis, values, length) &
        bind(c, name="volfrac_copy_apertures")
      import
      type(c_ptr), value :: mesh, result, values
      integer(c_int), value :: axis
      integer(c_int64_t), value :: length
    end function

    integer(c_int) function c_phase_crosses_itself(surface, crosses) bind(c, name="volfrac_phase_crosses_itself")
      import
      type(c_ptr), value :: surface
      integer(c_int), intent(out) :: crosses
    end function

    integer(c_int) function c_phase_region_count(surface, count) bind(c, name="volfrac_phase_region_count")
      import
      type(c_ptr), value :: surface
      integer(c_int64_t), intent(out) :: count
    end function

    integer(c_int) function c_phase_region_name(surface, region, name) bind(c, name="volfrac_phase_region_name")
      import
      type(c_ptr), value :: surface
      integer(c_int64_t), value :: region
      type(c_ptr), intent(out) :: name
    end function

    integer(c_int) function c_phase_regions(surface, sources, count, regions) bind(c, name="volfrac_phase_regions")
      import
      type(c_ptr), value :: surface
      integer(c_int64_t), intent(in) :: sources(*)
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(out) :: regions(*)
    end function

    integer(c_int) function c_mesh_set_connected_to(mesh, point) bind(c, name="volfrac_mesh_set_connected_to")
      import
      type(c_ptr), value :: mesh
      real(c_double), intent(in), optional :: point(3)
    end function

    integer(c_int) function c_result_has_split_cells(result, has_split_cells) &
        bind(c, name="volfrac_result_has_split_cells")
      import
      type(c_ptr), value :: result
      integer(c_int), intent(out) :: has_split_cells
    end function

    integer(c_int) function c_interface(mesh, phase, chord, geometry) bind(c, name="volfrac_interface")
      import
      type(c_ptr), value :: mesh, phase
      real(c_double), value :: chord
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_pieces(mesh, phase, baffles, geometry) bind(c, name="volfrac_pieces")
      import
      type(c_ptr), value :: mesh, phase, baffles
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_quadrature(mesh, phase, degree, full, geometry) bind(c, name="volfrac_quadrature")
      import
      type(c_ptr), value :: mesh, phase
      integer(c_int), value :: degree, full
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_derivative(mesh, phase, geometry) bind(c, name="volfrac_derivative")
      import
      type(c_ptr), value :: mesh, phase
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_interface_block(block, prepared, chord, geometry) &
        bind(c, name="volfrac_interface_block")
      import
      type(c_ptr), value :: block, prepared
      real(c_double), value :: chord
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_pieces_block(block, prepared, baffles, geometry) &
        bind(c, name="volfrac_pieces_block")
      import
      type(c_ptr), value :: block, prepared, baffles
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_quadrature_block(block, prepared, degree, full, geometry) &
        bind(c, name="volfrac_quadrature_block")
      import
      type(c_ptr), value :: block, prepared
      integer(c_int), value :: degree, full
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_derivative_block(block, prepared, geometry) &
        bind(c, name="volfrac_derivative_block")
      import
      type(c_ptr), value :: block, prepared
      type(c_ptr), intent(out) :: geometry
    end function

    integer(c_int) function c_geometry_count(geometry, kind, count) bind(c, name="volfrac_geometry_count")
      import
      type(c_ptr), value :: geometry
      integer(c_int), value :: kind
      integer(c_int64_t), intent(out) :: count
    end function

    integer(c_int) function c_geometry_copy(geometry, column, values, length) &
        bind(c, name="volfrac_geometry_copy")
      import
      type(c_ptr), value :: geometry, values
      integer(c_int), value :: column
      integer(c_int64_t), value :: length
    end function

    integer(c_int) function c_geometry_indices(geometry, column, indices, length, base) &
        bind(c, name="volfrac_geometry_indices")
      import
      type(c_ptr), value :: geometry, indices
      integer(c_int), value :: column, base
      integer(c_int64_t), value :: length
    end function

    integer(c_int) function c_geometry_region_name(geometry, region, name) &
        bind(c, name="volfrac_geometry_region_name")
      import
      type(c_ptr), value :: geometry
      integer(c_int64_t), value :: region
      type(c_ptr), intent(out) :: name
    end function

    integer(c_int) function c_geometry_warnings(geometry, text) bind(c, name="volfrac_geometry_warnings")
      import
      type(c_ptr), value :: geometry
      type(c_ptr), intent(out) :: text
    end function

    integer(c_int) function c_fill(mesh, container, up, kind, amount, filling) bind(c, name="volfrac_fill")
      import
      type(c_ptr), value :: mesh, container
      real(c_double), intent(in) :: up(3)
      integer(c_int), value :: kind
      real(c_double), value :: amount
      type(c_ptr), intent(out) :: filling
    end function

    integer(c_int) function c_filling_level(filling, level, point, capacity) &
        bind(c, name="volfrac_filling_level")
      import
      type(c_ptr), value :: filling
      real(c_double), intent(out) :: level, point(3), capacity
    end function

    integer(c_int) function c_filling_seed(filling, seed) bind(c, name="volfrac_filling_seed")
      import
      type(c_ptr), value :: filling
      real(c_double), intent(out) :: seed(3)
    end function

    integer(c_int) function c_filling_warnings(filling, text) bind(c, name="volfrac_filling_warnings")
      import
      type(c_ptr), value :: filling
      type(c_ptr), intent(out) :: text
    end function

    subroutine c_geometry_free(geometry) bind(c, name="volfrac_geometry_free")
      import
      type(c_ptr), value :: geometry
    end subroutine

    subroutine c_filling_free(filling) bind(c, name="volfrac_filling_free")
      import
      type(c_ptr), value :: filling
    end subroutine

    subroutine c_mesh_free(mesh) bind(c, name="volfrac_mesh_free")
      import
      type(c_ptr), value :: mesh
    end subroutine

    subroutine c_phase_free(phase) bind(c, name="volfrac_phase_free")
      import
      type(c_ptr), value :: phase
    end subroutine

    subroutine c_prepared_free(prepared) bind(c, name="volfrac_prepared_free")
      import
      type(c_ptr), value :: prepared
    end subroutine

    subroutine c_result_free(result) bind(c, name="volfrac_result_free")
      import
      type(c_ptr), value :: result
    end subroutine
  end interface
end module
