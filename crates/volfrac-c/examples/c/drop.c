// A solver's own mesh of sheared hexahedra, with a wavy pool and a drop that falls towards it.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <volfrac.h>

enum { N = 8, CELLS = N * N * N, FACES = 3 * N * N * (N + 1), POINTS = (N + 1) * (N + 1) * (N + 1) };

static double points[POINTS][3], alpha[CELLS], areas[CELLS];
static int32_t offsets[FACES + 1], corners[FACES][4], owner[FACES], neighbour[FACES];

static void check(volfrac_status status) {
  if (status != VOLFRAC_OK) {
    fprintf(stderr, "error: %s\n", volfrac_message());
    exit(EXIT_FAILURE);
  }
}

static void expect(const char *what, double found, double exact) {
  printf("%-24s %.15f\n", what, found);
  if (!(fabs(found - exact) < 1e-10)) {
    fprintf(stderr, "error: it should be %.15f\n", exact);
    exit(EXIT_FAILURE);
  }
}

// The unit cube, leaning along y. Faces come in any order, with -1 beyond the boundary.
static void make_mesh(void) {
  const int point_step[3] = {1, N + 1, (N + 1) * (N + 1)}, cell_step[3] = {1, N, N * N};
  int face = 0;
  for (int point = 0; point < POINTS; point++) {
    const int at[3] = {point % (N + 1), point / (N + 1) % (N + 1), point / (N + 1) / (N + 1)};
    const int cell = at[0] + N * (at[1] + N * at[2]);
    points[point][0] = (double)at[0] / N;
    points[point][1] = (at[1] + 0.125 * at[2]) / N;
    points[point][2] = (double)at[2] / N;
    for (int axis = 0; axis < 3; axis++) {
      // On the low side of the cube, the face is seen from the other cell.
      const int is_first = at[axis] == 0, u = (axis + 1 + is_first) % 3, v = (axis + 2 - is_first) % 3;
      if (at[u] == N || at[v] == N) continue;
      corners[face][0] = point;
      corners[face][1] = point + point_step[u];
      corners[face][2] = point + point_step[u] + point_step[v];
      corners[face][3] = point + point_step[v];
      owner[face] = is_first ? cell : cell - cell_step[axis];
      neighbour[face] = is_first || at[axis] == N ? -1 : cell;
      face++;
      offsets[face] = 4 * face;
    }
  }
}

static void wave(void *context, const double *at, int64_t count, double *values) {
  const double height = *(const double *)context, turn = 8 * atan(1);
  for (int64_t i = 0; i < count; i++) values[i] = at[3 * i + 2] - 0.25 - height * sin(turn * at[3 * i]);
}

int main(void) {
  volfrac_mesh *mesh;
  make_mesh();
  check(volfrac_mesh_from_faces(*points, POINTS, offsets, FACES + 1, corners, 4 * FACES, owner, FACES, neighbour,
                                FACES, CELLS, 32, 0, &mesh));

  // The drop is an octahedron.
  const double r = 0.15, drop_volume = 4 * r * r * r / 3;
  double vertices[6][3] = {{0.5 + r, 0.55, 0.8}, {0.5 - r, 0.55, 0.8}, {0.5, 0.55 + r, 0.8},
                           {0.5, 0.55 - r, 0.8}, {0.5, 0.55, 0.8 + r}, {0.5, 0.55, 0.8 - r}};
  const int32_t triangles[8][3] = {{0, 2, 4}, {2, 1, 4}, {1, 3, 4}, {3, 0, 4},
                                   {2, 0, 5}, {1, 2, 5}, {3, 1, 5}, {0, 3, 5}};
  double height = 0.05, volume;
  volfrac_phase *drop, *pool, *water;
  check(volfrac_phase_from_triangles(*vertices, 6, triangles, 8, 32, 0, VOLFRAC_OPEN_AUTO, &drop));
  check(volfrac_phase_from_function(wave, &height, 0, &pool));
  check(volfrac_phase_combine(pool, VOLFRAC_UNION, drop, &water));

  volfrac_result *result;
  const char *warnings;
  check(volfrac_immerse(mesh, water, VOLFRAC_SMCI, &result));
  check(volfrac_result_warnings(result, &warnings));
  fputs(warnings, stderr);
  check(volfrac_copy(mesh, result, VOLFRAC_ALPHA, alpha, CELLS));
  volume = 0;
  for (int cell = 0; cell < CELLS; cell++) volume += alpha[cell] / CELLS;
  expect("water", volume, 0.25 + drop_volume);

  check(volfrac_mesh_set_option(mesh, VOLFRAC_WITH_MOMENTS, 1));
  for (int step = 0; step < 3; step++) {
    for (int vertex = 0; vertex < 6; vertex++) vertices[vertex][2] -= 0.07;
    check(volfrac_phase_move(drop, *vertices, 6, 0));
    check(volfrac_update(mesh, drop, VOLFRAC_SMCI, result));
    check(volfrac_result_volume(result, &volume));
    check(volfrac_copy(mesh, result, VOLFRAC_INTERFACE_AREAS, areas, CELLS));
    double area = 0;
    for (int cell = 0; cell < CELLS; cell++) area += areas[cell];
    expect("the drop's volume", volume, drop_volume);
    expect("the drop's area", area, 4 * sqrt(3) * r * r);
  }

  if (volfrac_copy(mesh, result, VOLFRAC_ALPHA, alpha, CELLS - 1) == VOLFRAC_OK) return EXIT_FAILURE;
  printf("a mistake is refused: %s\n", volfrac_message());

  volfrac_result_free(result);
  volfrac_phase_free(water);
  volfrac_phase_free(pool);
  volfrac_phase_free(drop);
  volfrac_mesh_free(mesh);
  return EXIT_SUCCESS;
}
