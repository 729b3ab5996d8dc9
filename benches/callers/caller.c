// The calls of src/bin/bindings.rs, on the arrays that it left in this folder.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <volfrac.h>

typedef struct {
  void *items;
  int64_t count;
} array;

static array points, offsets, corners, owner, neighbour, alpha, grid_alpha;
static volfrac_mesh *kept;
static volfrac_phase *surface;

static void require(int holds, const char *otherwise) {
  if (!holds) {
    fprintf(stderr, "error: %s\n", otherwise);
    exit(EXIT_FAILURE);
  }
}

static void check(volfrac_status status) { require(status == VOLFRAC_OK, volfrac_message()); }

static array load(const char *name, long size) {
  FILE *file = fopen(name, "rb");
  require(file && fseek(file, 0, SEEK_END) == 0, name);
  const array loaded = {malloc(ftell(file)), ftell(file) / size};
  rewind(file);
  require((int64_t)fread(loaded.items, size, loaded.count, file) == loaded.count, name);
  fclose(file);
  return loaded;
}

static double now(void) {
  struct timespec time;
  timespec_get(&time, TIME_UTC);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

static volfrac_mesh *kept_mesh(void) { return kept; }

static volfrac_mesh *new_mesh(void) {
  volfrac_mesh *mesh;
  check(volfrac_mesh_from_faces(points.items, points.count, offsets.items, offsets.count, corners.items,
                                corners.count, owner.items, owner.count, neighbour.items, neighbour.count,
                                alpha.count, 32, 0, &mesh));
  return mesh;
}

static volfrac_mesh *new_grid(void) {
  const int64_t side = llround(cbrt(grid_alpha.count));
  volfrac_mesh *mesh;
  check(volfrac_mesh_grid(3, (double[]){0, 0, 0}, (double[]){1, 1, 1}, (int64_t[]){side, side, side}, &mesh));
  return mesh;
}

static void measure(volfrac_mesh *(*make)(void), array expected, double *found) {
  const double start = now();
  volfrac_mesh *mesh = make();
  volfrac_result *result;
  check(volfrac_immerse(mesh, surface, VOLFRAC_SMCI, &result));
  check(volfrac_copy(mesh, result, VOLFRAC_ALPHA, found, expected.count));
  if (mesh != kept) volfrac_mesh_free(mesh);
  const double seconds = now() - start;
  volfrac_result_free(result);
  require(memcmp(found, expected.items, expected.count * sizeof(double)) == 0, "the bits are not Rust's");
  memset(found, 0xff, expected.count * sizeof(double));
  printf("%g\n", seconds);
  fflush(stdout);
}

int main(void) {
  points = load("points", 24);
  offsets = load("offsets", 4);
  corners = load("corners", 4);
  owner = load("owner", 4);
  neighbour = load("neighbour", 4);
  alpha = load("alpha", 8);
  grid_alpha = load("grid_alpha", 8);
  const array vertices = load("vertices", 24), triangles = load("triangles", 12);
  check(volfrac_phase_from_triangles(vertices.items, vertices.count, triangles.items, triangles.count, 32, 0,
                                     VOLFRAC_OPEN_AUTO, &surface));
  kept = new_mesh();
  double *found = calloc(alpha.count + grid_alpha.count, sizeof(double));
  for (int call; scanf("%d", &call) == 1;) {
    measure(call == 0 ? kept_mesh : call == 1 ? new_mesh : new_grid, call < 2 ? alpha : grid_alpha, found);
  }
  return EXIT_SUCCESS;
}
