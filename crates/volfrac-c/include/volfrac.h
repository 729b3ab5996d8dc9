// volfrac: the fraction of each cell of a mesh that lies inside a surface. Generated; do not edit.
//
// - A function returns a status. If that is not VOLFRAC_OK, volfrac_message says why.
// - A function that makes a handle puts it in its last argument, or null if it fails. Free each handle once.
// - Points and vectors are x, y and z in a row. A count is of points or triangles, a length of numbers.
// - Indices are signed integers of `bits` 32 or 64, counted from a `base` of 0 or 1.
// - An array must be as long as its count or length says. An empty one may be null.
// - Any number of threads may use a handle as const at once. Callbacks must not throw or jump out.

#ifndef VOLFRAC_H
#define VOLFRAC_H

#include <stdint.h>

// Count of an interface: its triangles.
#define VOLFRAC_TRIANGLE_COUNT 100

// Count of an interface: the points that are the corners of its triangles.
#define VOLFRAC_CORNER_COUNT 101

// Count of an interface: the named regions of all bodies.
#define VOLFRAC_REGION_COUNT 102

// Count of pieces: the connected parts of the phase in each cell.
#define VOLFRAC_PIECE_COUNT 103

// Count of pieces: the wet parts of faces.
#define VOLFRAC_LINK_COUNT 104

// Count of pieces: the connected parts of the whole phase, over all ranks.
#define VOLFRAC_COMPONENT_COUNT 105

// Count of a quadrature: its nodes in the phase.
#define VOLFRAC_NODE_COUNT 106

// Count of a quadrature: its nodes on the interface.
#define VOLFRAC_INTERFACE_NODE_COUNT 107

// Count of a derivative: its rows, each of which is the gradient of one fraction by one vertex.
#define VOLFRAC_GRADIENT_COUNT 108

// 3 for each corner: its coordinates. Corners are not welded.
#define VOLFRAC_CORNER_POINTS 200

// For each piece: its volume.
#define VOLFRAC_PIECE_VOLUMES 201

// 3 for each piece: its centroid.
#define VOLFRAC_PIECE_CENTROIDS 202

// 3 for each piece: the integral of the outward normal over its interface and its baffles.
#define VOLFRAC_PIECE_AREA_VECTORS 203

// 3 for each link: its area vector, out of its owner.
#define VOLFRAC_LINK_AREA_VECTORS 204

// 3 for each link: its centroid.
#define VOLFRAC_LINK_CENTROIDS 205

// For each component: its volume over all ranks. The largest comes first.
#define VOLFRAC_COMPONENT_VOLUMES 206

// 3 for each node: its coordinates.
#define VOLFRAC_NODE_POINTS 207

// For each node: its positive weight.
#define VOLFRAC_NODE_WEIGHTS 208

// 3 for each node on the interface: its coordinates.
#define VOLFRAC_INTERFACE_NODE_POINTS 209

// For each node on the interface: its positive weight.
#define VOLFRAC_INTERFACE_NODE_WEIGHTS 210

// 3 for each node on the interface: the unit normal, out of the phase.
#define VOLFRAC_INTERFACE_NODE_NORMALS 211

// 3 for each gradient: the derivatives of its cell's fraction by the coordinates of its vertex.
#define VOLFRAC_GRADIENTS 212

// Index, 3 for each triangle: its corners, anticlockwise as seen from outside the phase.
#define VOLFRAC_TRIANGLE_CORNERS 300

// Index for each triangle: its cell. One that lies on a face belongs to the cell on its wet side.
#define VOLFRAC_TRIANGLE_CELLS 301

// Index for each triangle: its body, in the order in which the bodies were combined.
#define VOLFRAC_TRIANGLE_BODIES 302

// Index for each triangle: the given triangle of its body that it is a part of, or none.
#define VOLFRAC_TRIANGLE_SOURCES 303

// Index for each triangle: its region, or none. See `volfrac_geometry_region_name`.
#define VOLFRAC_TRIANGLE_REGIONS 304

// Index for each piece: its cell, in ascending order.
#define VOLFRAC_PIECE_CELLS 305

// Index for each piece: its component, which has the same number on all ranks.
#define VOLFRAC_PIECE_COMPONENTS 306

// Index for each link: the face that it is a part of.
#define VOLFRAC_LINK_FACES 307

// Index for each link: the piece that its area vector points out of.
#define VOLFRAC_LINK_OWNERS 308

// Index for each link: the piece on its other side, or none at a wall or another rank.
#define VOLFRAC_LINK_NEIGHBOURS 309

// Index for each link: the other rank that it leads to, or -1. Ranks count from 0 with any base.
#define VOLFRAC_LINK_REMOTE_RANKS 310

// Index for each link: the piece of that other rank, or none.
#define VOLFRAC_LINK_REMOTE_PIECES 311

// Index for each node: its cell, in ascending order.
#define VOLFRAC_NODE_CELLS 312

// Index for each node on the interface: its cell, in ascending order.
#define VOLFRAC_INTERFACE_NODE_CELLS 313

// Index for each node on the interface: the body that it lies on.
#define VOLFRAC_INTERFACE_NODE_BODIES 314

// Index for each gradient: its cell, in ascending order.
#define VOLFRAC_GRADIENT_CELLS 315

// Index for each gradient: its body.
#define VOLFRAC_GRADIENT_BODIES 316

// Index for each gradient: its vertex, among the `volfrac_phase_vertices` of its body.
#define VOLFRAC_GRADIENT_VERTICES 317

// Amount: a volume, in the mesh's units.
#define VOLFRAC_VOLUME 0

// Amount: a fraction of the container's capacity, from 0 to 1.
#define VOLFRAC_FRACTION 1

// Method: exact intersection, which is also the fastest.
#define VOLFRAC_SMCI 0

// Method: SMCA, refined in each cell as the triangles near it require.
#define VOLFRAC_SMCA_AUTO 1

// Method: SMCA. Add the level of refinement, up to 12: `VOLFRAC_SMCA + 3`.
#define VOLFRAC_SMCA 100

// Option: signed distances at the cells' centres, negative inside. 0, or one of the two extents.
#define VOLFRAC_WITH_CELL_DISTANCES 1

// Option: signed distances at the mesh's points. 0, or one of the two extents.
#define VOLFRAC_WITH_POINT_DISTANCES 2

// Option: the moments, which need SMCI. 0 or 1.
#define VOLFRAC_WITH_MOMENTS 3

// Option: 0 or 1 in each cell, by the side of its centre. 0 or 1.
#define VOLFRAC_WITH_WHOLE_CELLS 4

// Option: every warning about the mesh or the phase is a failure. 0 or 1.
#define VOLFRAC_STRICT 5

// Option: whether a phase is its section in the middle plane of a mesh that is one cell thick. With
// 0 the section is taken on a two-dimensional mesh, or if a body is drawn in that plane. The other
// values are `VOLFRAC_PLANAR` and `VOLFRAC_NOT_PLANAR`.
#define VOLFRAC_WITH_SECTION 6

// Section: the section is always taken.
#define VOLFRAC_PLANAR 1

// Section: bodies are taken as they are.
#define VOLFRAC_NOT_PLANAR 2

// Extent: distances are exact within a few cells of the surface, and beyond have the right sign.
#define VOLFRAC_BAND 1

// Extent: distances are exact everywhere.
#define VOLFRAC_EVERYWHERE 2

// An open surface is judged by where its rims lie.
#define VOLFRAC_OPEN_AUTO 0

// An open surface is a body with holes.
#define VOLFRAC_OPEN_SOLID 1

// An open surface divides the mesh, and the phase is behind it.
#define VOLFRAC_OPEN_SHEET 2

// Operation: the region that is in either phase.
#define VOLFRAC_UNION 1

// Operation: the region that is in both phases.
#define VOLFRAC_INTERSECTION 2

// Operation: the region that is in the first phase and not in the second.
#define VOLFRAC_DIFFERENCE 3

// For each cell: the fraction of its volume that is in the phase.
#define VOLFRAC_ALPHA 0

// For each cell: the signed distance at its centre.
#define VOLFRAC_CELL_DISTANCES 1

// For each point: the signed distance.
#define VOLFRAC_POINT_DISTANCES 2

// Moment, 3 for each cell: the centroid of the phase, or that of the cell if it is full or empty.
#define VOLFRAC_PHASE_CENTROIDS 3

// Moment, for each cell: the area of the interface.
#define VOLFRAC_INTERFACE_AREAS 4

// Moment, 3 for each cell: the integral of the interface's normal, which points out of the phase.
#define VOLFRAC_INTERFACE_AREA_VECTORS 5

// Moment, 3 for each cell: the direction of the interface's area vector, or zero.
#define VOLFRAC_INTERFACE_NORMALS 6

// Moment, 3 for each cell: the centroid of the interface, or of the phase if there is no interface.
#define VOLFRAC_INTERFACE_CENTROIDS 7

// Moment, for each face: the fraction of its area that is in the phase.
#define VOLFRAC_WET_FRACTIONS 8

// Moment, 3 for each face: the area vector of the wet part, out of the face's owner.
#define VOLFRAC_WET_AREA_VECTORS 9

// Moment, 3 for each face: the centroid of the wet part, or of a face that is all wet or all dry.
#define VOLFRAC_WET_CENTROIDS 10

// A level that holds a given amount.
typedef struct volfrac_filling volfrac_filling;

// An interface, pieces, a quadrature or a derivative. It needs neither its mesh nor its phase.
typedef struct volfrac_geometry volfrac_geometry;

// A phase on a mesh. On a grid it holds only the cut cells and the runs of full ones.
typedef struct volfrac_result volfrac_result;

// A mesh with its options, and all that depends on it alone. Keep it from call to call.
typedef struct volfrac_mesh volfrac_mesh;

// The region to fill. A phase that is made from others does not need them afterwards.
typedef struct volfrac_phase volfrac_phase;

// A phase that is ready for any block of a domain.
typedef struct volfrac_prepared volfrac_prepared;

// `VOLFRAC_OK`, or one of the values after it. Later releases may add more.
typedef int volfrac_status;

// Writes a value for each of `count` points. To fail, write NaN.
//
// It is called from several threads at once, unless `volfrac_set_threads` gave 1, and also at
// points a little beyond the mesh.
typedef void (*volfrac_function)(void *context, const double *points, int64_t count, double *values);

// Does what `MPI_Alltoallv` does with `MPI_BYTE`, and returns 0 on success.
//
// It is only called from the thread that called volfrac, so `MPI_THREAD_FUNNELED` is enough.
typedef int (*volfrac_exchange)(void *context,
                                const void *sent,
                                const int *sent_counts,
                                const int *sent_starts,
                                void *received,
                                const int *received_counts,
                                const int *received_starts);

// Success.
#define VOLFRAC_OK 0

// A pointer, length, index or option is not valid, or does not suit the rest.
#define VOLFRAC_BAD_ARGUMENT 1

// The mesh is not valid.
#define VOLFRAC_BAD_MESH 2

// A surface, shape, formula or function is not valid, or strict mode refused it.
#define VOLFRAC_BAD_PHASE 3

// A file is missing or damaged.
#define VOLFRAC_BAD_FILE 4

// Another rank failed, or the exchange did.
#define VOLFRAC_OTHER_RANK 5

// The grid has too many cells for the memory.
#define VOLFRAC_NO_MEMORY 6

// A fault in volfrac itself.
#define VOLFRAC_INTERNAL 7

// The point of `volfrac_mesh_set_connected_to` is not in the phase, or not in the mesh.
#define VOLFRAC_NOT_IN_PHASE 8

// No level holds the amount, since the basin spills into another first.
#define VOLFRAC_SPILLS 9

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Gives the number of a geometry's rows of one kind, such as `VOLFRAC_PIECE_COUNT`.
volfrac_status volfrac_geometry_count(const struct volfrac_geometry *geometry, int kind, int64_t *count);

// Copies a column of real numbers, such as `VOLFRAC_PIECE_VOLUMES`. `length` counts numbers, and must
// be exact.
volfrac_status volfrac_geometry_copy(const struct volfrac_geometry *geometry,
                                     int column,
                                     double *values,
                                     int64_t length);

// Copies a column of indices, such as `VOLFRAC_PIECE_CELLS`, counted from `base`. Where there is none
// it has `base - 1`. `length` counts numbers, and must be exact.
volfrac_status volfrac_geometry_indices(const struct volfrac_geometry *geometry,
                                        int column,
                                        int64_t *indices,
                                        int64_t length,
                                        int base);

// Gives the name of an interface's region, counted from 0. The text lasts until the geometry is freed.
volfrac_status volfrac_geometry_region_name(const struct volfrac_geometry *geometry,
                                            int64_t region,
                                            const char **name);

// Like `volfrac_result_warnings`. The text lasts until the geometry is freed.
volfrac_status volfrac_geometry_warnings(const struct volfrac_geometry *geometry, const char **text);

// Frees a geometry, unless it is null.
void volfrac_geometry_free(struct volfrac_geometry *geometry);

// Copies the points of a mesh or a grid. `volfrac_mesh_counts` gives their number.
volfrac_status volfrac_mesh_points(const struct volfrac_mesh *mesh, double *points, int64_t point_count);

// Gives the length of the `face_points` of `volfrac_mesh_faces`.
volfrac_status volfrac_mesh_face_points_length(const struct volfrac_mesh *mesh, int64_t *length);

// Copies the points of each face, anticlockwise as seen from outside its owner.
//
// `offsets` gets where each face starts in `face_points`, and where one more would. Both count from
// `base`.
volfrac_status volfrac_mesh_faces(const struct volfrac_mesh *mesh,
                                  int64_t *offsets,
                                  int64_t offsets_length,
                                  int64_t *face_points,
                                  int64_t face_points_length,
                                  int base);

// Copies the owner and the neighbour of each face, counted from `base`. A face on the boundary has
// the neighbour `base - 1`.
volfrac_status volfrac_mesh_face_cells(const struct volfrac_mesh *mesh,
                                       int64_t *owner,
                                       int64_t *neighbour,
                                       int64_t face_count,
                                       int base);

// Finds the boundary of a phase as triangles, each of which lies in one cell.
//
// Those on a curved body are within the fraction `chord` of a cell from it; 0 stands for 0.001.
volfrac_status volfrac_interface(const struct volfrac_mesh *mesh,
                                 const struct volfrac_phase *phase,
                                 double chord,
                                 struct volfrac_geometry **geometry);

// Finds the connected pieces of a phase in each cell and their links, which are a finite-volume mesh.
//
// `baffles` is null, or a surface or a union of surfaces. They have no thickness, and part pieces too.
volfrac_status volfrac_pieces(const struct volfrac_mesh *mesh,
                              const struct volfrac_phase *phase,
                              const struct volfrac_phase *baffles,
                              struct volfrac_geometry **geometry);

// Finds a rule for a phase in each cut cell, and one for the interface, that are exact up to `degree`.
//
// `full` is 0, or 1 for a rule in each full cell too.
volfrac_status volfrac_quadrature(const struct volfrac_mesh *mesh,
                                  const struct volfrac_phase *phase,
                                  int degree,
                                  int full,
                                  struct volfrac_geometry **geometry);

// Finds the gradient of each cell's fraction by each vertex of the surfaces in a phase that changes it.
volfrac_status volfrac_derivative(const struct volfrac_mesh *mesh,
                                  const struct volfrac_phase *phase,
                                  struct volfrac_geometry **geometry);

// Like `volfrac_interface`, in a block of a domain that was prepared for SMCI.
volfrac_status volfrac_interface_block(const struct volfrac_mesh *block,
                                       const struct volfrac_prepared *prepared,
                                       double chord,
                                       struct volfrac_geometry **geometry);

// Like `volfrac_pieces`, in a block. Its sides count as walls, and its components are its own.
volfrac_status volfrac_pieces_block(const struct volfrac_mesh *block,
                                    const struct volfrac_prepared *prepared,
                                    const struct volfrac_phase *baffles,
                                    struct volfrac_geometry **geometry);

// Like `volfrac_quadrature`, in a block.
volfrac_status volfrac_quadrature_block(const struct volfrac_mesh *block,
                                        const struct volfrac_prepared *prepared,
                                        int degree,
                                        int full,
                                        struct volfrac_geometry **geometry);

// Like `volfrac_derivative`, in a block.
volfrac_status volfrac_derivative_block(const struct volfrac_mesh *block,
                                        const struct volfrac_prepared *prepared,
                                        struct volfrac_geometry **geometry);

// Finds the level below which a container holds an `amount`, whose `kind` is `VOLFRAC_VOLUME` or
// `VOLFRAC_FRACTION`. `up` points out of the liquid. A null container is the whole mesh.
volfrac_status volfrac_fill(const struct volfrac_mesh *mesh,
                            const struct volfrac_phase *container,
                            const double *up,
                            int kind,
                            double amount,
                            struct volfrac_filling **filling);

// Gives the height of the level above the origin, a point on it, and the capacity of the container.
//
// The liquid is the intersection of the container with the shape `plane` of that point and `up`.
volfrac_status volfrac_filling_level(const struct volfrac_filling *filling,
                                     double *level,
                                     double *point,
                                     double *capacity);

// Gives a point under the level in the basin that was filled after `volfrac_mesh_set_connected_to`.
//
// Connect the mesh to this point to immerse the liquid, since the given one may be above the level.
volfrac_status volfrac_filling_seed(const struct volfrac_filling *filling, double *seed);

// Like `volfrac_result_warnings`. The text lasts until the filling is freed.
volfrac_status volfrac_filling_warnings(const struct volfrac_filling *filling, const char **text);

// Frees a filling, unless it is null.
void volfrac_filling_free(struct volfrac_filling *filling);

// Finds the fraction of each cell that is in the phase, and what the options ask for.
volfrac_status volfrac_immerse(const struct volfrac_mesh *mesh,
                               const struct volfrac_phase *phase,
                               int method,
                               struct volfrac_result **result);

// Changes a result to what `volfrac_immerse` would give. For one surface, which may have moved any
// distance, the cost follows the cells near it. A failure leaves the result as it was. A result of
// `volfrac_immerse_block` is refused.
volfrac_status volfrac_update(const struct volfrac_mesh *mesh,
                              const struct volfrac_phase *phase,
                              int method,
                              struct volfrac_result *result);

// Judges a phase once against the grid of a whole domain, with the options that the domain has now.
//
// Each rank calls this by itself. The domain and the phase are not needed afterwards.
volfrac_status volfrac_prepare(const struct volfrac_mesh *domain,
                               const struct volfrac_phase *phase,
                               int method,
                               struct volfrac_prepared **prepared);

// Immerses in any grid within the domain. Its sides are walls only where they are the domain's.
volfrac_status volfrac_immerse_block(const struct volfrac_mesh *block,
                                     const struct volfrac_prepared *prepared,
                                     struct volfrac_result **result);

// Frees a prepared phase, unless it is null.
void volfrac_prepared_free(struct volfrac_prepared *prepared);

// A mesh on your own arrays, which are borrowed: they must last, and not change, until it is freed.
//
// Face f has the `face_points` from `offsets[f]` to before `offsets[f + 1]`, anticlockwise as seen
// from outside `owner[f]`. So `offsets` has `face_count + 1` entries; its first is 0 or the base.
// A face is on the boundary if it is beyond the end of `neighbour`, or has `base - 1` there.
volfrac_status volfrac_mesh_from_faces(const double *points,
                                       int64_t point_count,
                                       const void *offsets,
                                       int64_t offsets_length,
                                       const void *face_points,
                                       int64_t face_points_length,
                                       const void *owner,
                                       int64_t face_count,
                                       const void *neighbour,
                                       int64_t neighbour_length,
                                       int64_t cell_count,
                                       int bits,
                                       int base,
                                       struct volfrac_mesh **mesh);

// A mesh of elements, whose faces are found and stored. The arrays are not needed afterwards.
//
// Element e has the type `types[e]` and the `nodes` from `offsets[e]` to before `offsets[e + 1]`,
// both as in VTK: 10 is a tetrahedron, 12 a hexahedron, 13 a wedge and 14 a pyramid, wound either
// way. A polyhedron, 42, lists its number of faces, then each face's length and points. Elements of
// fewer dimensions are left out, but polygons alone, in one plane, are a two-dimensional mesh.
// `types` holds integers of the same width as the others.
volfrac_status volfrac_mesh_from_elements(const double *points,
                                          int64_t point_count,
                                          const void *types,
                                          int64_t element_count,
                                          const void *offsets,
                                          int64_t offsets_length,
                                          const void *nodes,
                                          int64_t nodes_length,
                                          int bits,
                                          int base,
                                          struct volfrac_mesh **mesh);

// Reads an OpenFOAM case, or a Gmsh or VTK file. On a two-dimensional mesh a phase is its section.
volfrac_status volfrac_mesh_read(const char *path, struct volfrac_mesh **mesh);

// The box from `low` to `high`, divided into equal cells, which are numbered with x running fastest.
//
// Each array has `dimensions` entries. In two dimensions the grid is one layer of thickness 1, and a
// phase is its section at z = 0.
volfrac_status volfrac_mesh_grid(int dimensions,
                                 const double *low,
                                 const double *high,
                                 const int64_t *cells,
                                 struct volfrac_mesh **mesh);

// The grid whose cells end at these rising coordinates. With none along z it has two dimensions.
volfrac_status volfrac_mesh_from_coordinates(const double *x,
                                             int64_t x_length,
                                             const double *y,
                                             int64_t y_length,
                                             const double *z,
                                             int64_t z_length,
                                             struct volfrac_mesh **mesh);

// A block of a grid whose cells are each divided `refinement` times along each axis.
//
// Along each of the three axes the block passes over `skipped` refined cells, and has the next
// `cells`. In two dimensions `skipped[2]` is 0 and `cells[2]` is 1. The block does not take the
// grid's options.
volfrac_status volfrac_mesh_block(const struct volfrac_mesh *grid,
                                  int64_t refinement,
                                  const int64_t *skipped,
                                  const int64_t *cells,
                                  struct volfrac_mesh **block);

// Gives the numbers of cells, faces and points.
volfrac_status volfrac_mesh_counts(const struct volfrac_mesh *mesh,
                                   int64_t *cells,
                                   int64_t *faces,
                                   int64_t *points);

// Gives each cell its place among all the elements that the mesh was read or made from, counted
// from its base, which for a file is 0. The two differ where boundary faces or ghosts were left out.
volfrac_status volfrac_mesh_source_cells(const struct volfrac_mesh *mesh, int64_t *cells, int64_t cell_count);

// Moves the points of a mesh that is not a grid. All ranks call it together.
//
// A mesh from faces borrows this array in place of the old one. It may be the same array: change
// it, and call this before anything else. Earlier results lose their moments.
volfrac_status volfrac_mesh_move(struct volfrac_mesh *mesh, const double *points, int64_t point_count);

// Frees a mesh, unless it is null.
void volfrac_mesh_free(struct volfrac_mesh *mesh);

// Gives the numbers of cells and of faces that have a row of moments.
//
// The cells are those that the interface cuts or touches; a full cell is among them if the interface
// lies on one of its faces. A face without a row is all wet or all dry, as its cells are.
volfrac_status volfrac_result_row_counts(const struct volfrac_result *result, int64_t *cells, int64_t *faces);

// Copies the cells and the faces that have a row, in ascending order and counted from `base`.
volfrac_status volfrac_result_rows(const struct volfrac_result *result,
                                   int64_t *cells,
                                   int64_t cell_count,
                                   int64_t *faces,
                                   int64_t face_count,
                                   int base);

// Like `volfrac_copy`, but only for the cells or faces of `volfrac_result_rows`. It makes no array
// over the mesh. The quantity is `VOLFRAC_ALPHA` or a moment.
volfrac_status volfrac_copy_rows(const struct volfrac_mesh *mesh,
                                 const struct volfrac_result *result,
                                 int quantity,
                                 double *values,
                                 int64_t length);

// Copies the wet fractions of a grid's faces across one `axis`, which is 0, 1 or 2. They need moments.
//
// The array has one more entry along that axis than there are cells, and x runs fastest.
volfrac_status volfrac_copy_apertures(const struct volfrac_mesh *mesh,
                                      const struct volfrac_result *result,
                                      int axis,
                                      double *values,
                                      int64_t length);

// Sets how many threads do the work from now on; call it before `volfrac_mesh_set_ranks`.
//
// The default, 0, is `RAYON_NUM_THREADS` or else all the cores that the process may use.
volfrac_status volfrac_set_threads(int count);

// Sets an option. All options are 0 at first.
volfrac_status volfrac_mesh_set_option(struct volfrac_mesh *mesh, int option, int value);

// Makes the domain periodic along up to three vectors: what leaves at one side comes in at the other.
volfrac_status volfrac_mesh_set_periods(struct volfrac_mesh *mesh,
                                        const double *periods,
                                        int64_t period_count);

// Keeps only the connected part of a phase that holds `point`, and fills only that part of a container.
//
// It gives fractions only, by SMCI. Null brings back the whole phase.
volfrac_status volfrac_mesh_set_connected_to(struct volfrac_mesh *mesh, const double *point);

// Takes each phase as its section in a plane, carried on along the normal: a sphere becomes a disc.
//
// It is for meshes that are one cell thick. Two null pointers bring back the default.
volfrac_status volfrac_mesh_set_section(struct volfrac_mesh *mesh, const double *point, const double *normal);

// A body as the command names it: `drop.stl`, `sphere:0,0,0,1`, `formula:z < 0.1*sin(x)`,
// `spheres:bed.csv` or `drop.stl@scale=0.001`. `open` is one of the `VOLFRAC_OPEN_` values.
volfrac_status volfrac_phase_read(const char *text, int open, struct volfrac_phase **phase);

// A shape from the name and the numbers of its text: `sphere`, with a centre and a radius, say.
// For a two-dimensional mesh its points may have two coordinates.
volfrac_status volfrac_phase_shape(const char *name,
                                   const double *numbers,
                                   int64_t length,
                                   struct volfrac_phase **phase);

// A surface from three vertices for each triangle. The arrays are copied, and faults repaired.
volfrac_status volfrac_phase_from_triangles(const double *vertices,
                                            int64_t vertex_count,
                                            const void *triangles,
                                            int64_t triangle_count,
                                            int bits,
                                            int base,
                                            int open,
                                            struct volfrac_phase **phase);

// The region in which a smooth function is negative. `context` must last as long as any phase made
// from this.
//
// `lipschitz_bound` is 0, or a bound on the length of the gradient, which spares the samples far from
// the surface. A bound that is too low loses cells.
volfrac_status volfrac_phase_from_function(volfrac_function function,
                                           void *context,
                                           double lipschitz_bound,
                                           struct volfrac_phase **phase);

// The union, intersection or difference of two phases.
volfrac_status volfrac_phase_combine(const struct volfrac_phase *first,
                                     int operation,
                                     const struct volfrac_phase *second,
                                     struct volfrac_phase **phase);

// Everything outside a phase.
volfrac_status volfrac_phase_complement(const struct volfrac_phase *inside, struct volfrac_phase **phase);

// A phase scaled, then turned about an `axis` through the origin, then moved by an `offset`.
//
// Its surfaces are not copied. A function cannot be placed.
volfrac_status volfrac_phase_place(const struct volfrac_phase *original,
                                   double scale,
                                   const double *axis,
                                   double degrees,
                                   const double *offset,
                                   struct volfrac_phase **phase);

// Finds the point of a phase's boundary that is closest to each of `count` points.
//
// Each output may be null. `distances` are negative inside. `closest` and `normals` get three
// numbers for each point. `bodies` counts the bodies in the order in which they were combined, and
// `sources` the triangles of a surface, both from 0; a source is -1 for any other body. With no mesh
// there are no walls, and an open sheet ends at its rim.
volfrac_status volfrac_phase_closest(const struct volfrac_phase *phase,
                                     const double *points,
                                     int64_t count,
                                     double *distances,
                                     double *closest,
                                     double *normals,
                                     int64_t *bodies,
                                     int64_t *sources);

// Gives the number of vertices of a phase that is one surface.
volfrac_status volfrac_phase_vertex_count(const struct volfrac_phase *surface, int64_t *count);

// Copies the vertices of a phase that is one surface. A surface from triangles keeps your numbering.
volfrac_status volfrac_phase_vertices(const struct volfrac_phase *surface,
                                      double *vertices,
                                      int64_t vertex_count);

// Moves the vertices of a phase that is one surface. Phases that were made from it stay where they are.
//
// Unless `repair` is 0, the surface is built and repaired anew. With 0 a move is many times as fast,
// but the surface must not pass through itself, nor one of its parts into another: the fractions
// would be wrong.
volfrac_status volfrac_phase_move(struct volfrac_phase *surface,
                                  const double *vertices,
                                  int64_t vertex_count,
                                  int repair);

// Frees a phase, unless it is null.
void volfrac_phase_free(struct volfrac_phase *phase);

// Makes the mesh one rank's part of a larger one. With MPI, use `volfrac_mesh_set_mpi`.
//
// The boundary face `faces[i]`, counted from the mesh's base, is shared with the rank
// `face_ranks[i]`, counted from 0. Two ranks list the faces between them in the same order; those
// of periodic patches are not shared. Grids list none, and are joined wherever they touch.
//
// All ranks call this together, and from then on make every call that cuts or moves the mesh
// together, with the same phases and options. A failure in one of those is then a failure on all ranks.
volfrac_status volfrac_mesh_set_ranks(struct volfrac_mesh *mesh,
                                      volfrac_exchange exchange,
                                      void *context,
                                      int rank,
                                      int size,
                                      const int *face_ranks,
                                      const int64_t *faces,
                                      int64_t face_count);

// Copies a quantity of a result on this mesh or block. `length` counts numbers, and must be exact.
volfrac_status volfrac_copy(const struct volfrac_mesh *mesh,
                            const struct volfrac_result *result,
                            int quantity,
                            double *values,
                            int64_t length);

// Copies the fraction of a grid's cell (i, j, k), counted from 0, to `values[first + i * strides[0] +
// j * strides[1] + k * strides[2]]`, and leaves the rest, such as ghost cells, alone.
volfrac_status volfrac_copy_strided(const struct volfrac_result *result,
                                    double *values,
                                    int64_t length,
                                    int64_t first,
                                    const int64_t *strides);

// Copies the fractions of a grid into an array of these `extents`, with x running fastest.
//
// Along each of the three axes the array has `ghosts` elements before the first cell, and must be
// long enough for the cells after them. The ghost cells are left alone.
volfrac_status volfrac_copy_ghosted(const struct volfrac_result *result,
                                    double *values,
                                    const int64_t *extents,
                                    const int64_t *ghosts);

// Gives the volume of the phase in the mesh, over all ranks.
volfrac_status volfrac_result_volume(const struct volfrac_result *result, double *volume);

// Gives what was repaired or looks suspicious, a line for each. Show it: volfrac never prints.
//
// The text lasts until the result is updated or freed.
volfrac_status volfrac_result_warnings(const struct volfrac_result *result, const char **text);

// Gives 1 if the moments join the two sides of a thin body in some cells, and else 0. A solver that
// uses them then lets flow through the body, and should use `volfrac_pieces`. The warnings say so too.
volfrac_status volfrac_result_has_split_cells(const struct volfrac_result *result, int *has_split_cells);

// Frees a result, unless it is null.
void volfrac_result_free(struct volfrac_result *result);

// The cause and the remedy of this thread's last failure. The text is never null, and lasts until the
// next failure.
const char *volfrac_message(void);

// Gives 1 if some triangles of a surface pass through others, and else 0. They may after a move
// without repair; move it with repair then. Parts that only touch do not count, nor does a part
// that lies wholly in another.
volfrac_status volfrac_phase_crosses_itself(const struct volfrac_phase *surface, int *crosses);

// Gives the number of a surface's named regions: the solids of an ASCII STL, or the groups of an OBJ.
volfrac_status volfrac_phase_region_count(const struct volfrac_phase *surface, int64_t *count);

// Gives the name of a region, counted from 0. The text lasts until the surface is freed.
volfrac_status volfrac_phase_region_name(const struct volfrac_phase *surface,
                                         int64_t region,
                                         const char **name);

// Gives the region of each of `count` triangles, which are `sources` of `volfrac_phase_closest`. Both
// count from 0. The region is -1 for a triangle that is in none, and for a source that is no triangle.
volfrac_status volfrac_phase_regions(const struct volfrac_phase *surface,
                                     const int64_t *sources,
                                     int64_t count,
                                     int64_t *regions);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* VOLFRAC_H */

// With <mpi.h> included before this header, the caller's own MPI serves as the exchange.
#if defined(MPI_VERSION) && !defined(VOLFRAC_MPI_H)
#define VOLFRAC_MPI_H

#ifdef __cplusplus
#define VOLFRAC_CONTEXT(handle) reinterpret_cast<void *>(static_cast<intptr_t>(handle))
#define VOLFRAC_HANDLE(context) static_cast<MPI_Fint>(reinterpret_cast<intptr_t>(context))
#else
#define VOLFRAC_CONTEXT(handle) ((void *)(intptr_t)(handle))
#define VOLFRAC_HANDLE(context) ((MPI_Fint)(intptr_t)(context))
#endif

static inline int volfrac_mpi_exchange(void *context, const void *sent, const int *sent_counts,
                                       const int *sent_starts, void *received, const int *received_counts,
                                       const int *received_starts) {
  return MPI_Alltoallv(sent, sent_counts, sent_starts, MPI_BYTE, received, received_counts, received_starts,
                       MPI_BYTE, MPI_Comm_f2c(VOLFRAC_HANDLE(context)));
}

// Calls `volfrac_mesh_set_ranks` with MPI as the exchange. The communicator must last as long as the mesh.
static inline volfrac_status volfrac_mesh_set_mpi(volfrac_mesh *mesh, MPI_Comm communicator,
                                                  const int *face_ranks, const int64_t *faces,
                                                  int64_t face_count) {
  // An intercommunicator exchanges with a group other than its own. It is given no ranks, and refused.
  int rank = 0, size = 0, is_inter = 1;
  if (communicator != MPI_COMM_NULL) MPI_Comm_test_inter(communicator, &is_inter);
  if (!is_inter) {
    MPI_Comm_rank(communicator, &rank);
    MPI_Comm_size(communicator, &size);
  }
  return volfrac_mesh_set_ranks(mesh, volfrac_mpi_exchange, VOLFRAC_CONTEXT(MPI_Comm_c2f(communicator)),
                                rank, size, face_ranks, faces, face_count);
}

#undef VOLFRAC_CONTEXT
#undef VOLFRAC_HANDLE
#endif
