/* A block Davidson method on the halves of the modes. Each iteration adds the preconditioned
   residual of every unconverged half to the basis of its sector, and solves the small problem
   there. A full basis restarts from the present and the previous modes, as in Stathopoulos, "Nearly
   optimal preconditioned methods for Hermitian eigenproblems under limited memory". Being a block
   method, it finds each frequency as often as it is degenerate.

   A mode costs one operator product an iteration if the state is real, and two if it is complex. */
#include "nls/modes/davidson.h"

/* Modes kept beyond those wanted, for when the last lies in a cluster; and the room in a basis, in
   halves of every kept mode. */
enum { SPARE_MODES = 4, ROOM = 4 };

PetscErrorCode FsDavidsonBegin(const FsLinearization *problem, size_t wanted, PetscReal tolerance,
                               FsDavidson *search)
{
  PetscFunctionBegin;
  const size_t halves = 2 / (size_t)problem->sectors; /* of a mode, in each sector */

  search->wanted = wanted;
  search->kept = wanted + SPARE_MODES;
  search->tolerance = tolerance;
  PetscCall(FsSubspaceCreate(problem, ROOM * halves * search->kept, &search->subspace));
  PetscCall(PetscCalloc2(search->kept, &search->ritz.value, wanted, &search->error));
  for (size_t j = 0; j < wanted; j++) search->error[j] = INFINITY;
  const size_t starts = halves * search->kept;
  const FsSector *sector = search->subspace.sector;
  for (size_t j = 0; j < starts; j++) {
    PetscCall(FsStartVector(problem, j, starts, sector[0].basis[j]));
    if (problem->sectors == 1 && j % 2)
      FsFieldTimesComplex(0, 1, FsFieldOn(problem->shape, sector[0].basis[j - 1]),
                          FsFieldOn(problem->shape, sector[0].basis[j]));
    if (problem->sectors == 2)
      PetscCall(PetscArraycpy(sector[1].basis[j], sector[0].basis[j], FsFieldSize(problem->shape)));
  }
  search->added[0] = search->added[1] = starts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDavidsonDestroy(FsDavidson *search)
{
  PetscFunctionBegin;
  PetscCall(FsSubspaceDestroy(&search->subspace));
  PetscCall(PetscFree2(search->ritz.value, search->error));
  FsPoolClear(&search->pool);
  *search = (FsDavidson){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The chosen columns of a matrix, times a factor. */
static FsDense *Select(FsPool *pool, const FsDense *all, size_t count, const size_t chosen[],
                       PetscReal factor)
{
  FsDense *some = FsDenseNew(pool, all->size1, count);
  for (size_t i = 0; i < all->size1; i++)
    for (size_t j = 0; j < count; j++) FS_AT(some, i, j) = factor * FS_AT(all, i, chosen[j]);
  return some;
}

/* out (+)= columns × weights */
static PetscErrorCode Combine(const FsDavidson *search, PetscReal *const columns[],
                              const FsDense *weights, PetscBool add, FsColumns out)
{
  return FsColumnsCombine(search->subspace.problem->shape, (FsColumns){weights->size1, columns},
                          weights->data, weights->tda, add, out);
}

/* Leaves the corrections of one half of the chosen modes after those that wait, and adds to the
   squares of their errors. The residuals pass through the columns for their images. */
static PetscErrorCode CorrectHalf(FsDavidson *search, int half, size_t count, const size_t chosen[])
{
  PetscFunctionBegin;
  const FsLinearization *problem = search->subspace.problem;
  const FsRitz *ritz = &search->ritz;
  const int s = half % problem->sectors;
  const FsSector *own = &search->subspace.sector[s],
                 *other = FsSectorOf(&search->subspace, 1 - half);
  const size_t first = own->count + search->added[s];
  const FsColumns residuals = {count, own->image + first};
  FsPool *pool = &search->pool;
  PetscCall(Combine(search, other->basis,
                    Select(pool, ritz->driven[half], count, chosen, -problem->unit), PETSC_FALSE,
                    residuals));
  for (size_t j = 0; problem->sectors == 1 && j < count; j++) {
    const FsField residual = FsFieldOn(problem->shape, residuals.column[j]);
    FsFieldTimesComplex(0, 1, residual, residual);
  }
  search->previous[half] = Select(pool, ritz->own[half], count, chosen, 1);
  PetscCall(Combine(search, own->image, search->previous[half], PETSC_TRUE, residuals));
  if (ritz->added[half])
    PetscCall(Combine(search, own->basis,
                      Select(pool, ritz->added[half], count, chosen, problem->unit), PETSC_TRUE,
                      residuals));
  PetscCall(FsColumnsProject(&problem->constraints, residuals));
  for (size_t j = 0; j < count; j++) {
    PetscReal *correction = own->basis[first + j], square;
    PetscCall(FsPreconditionSector(problem, s, residuals.column[j], correction));
    PetscCall(FsFieldDot(FsFieldOn(problem->shape, residuals.column[j]),
                         FsFieldOn(problem->shape, correction), &square));
    search->error[chosen[j]] +=
        fabs(square) / (problem->unit * ritz->value[chosen[j]].energy[half]);
  }
  search->added[s] += count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Corrects the unconverged modes or, if `all`, every one, and measures their errors. */
static PetscErrorCode Correct(FsDavidson *search, PetscBool all)
{
  PetscFunctionBegin;
  size_t *chosen, count = 0;
  PetscCall(PetscMalloc1(search->wanted, &chosen));
  for (size_t j = 0; j < search->wanted; j++) {
    if (!all && search->error[j] <= search->tolerance) continue;
    search->error[j] = 0;
    chosen[count++] = j;
  }
  search->added[0] = search->added[1] = 0;
  for (int half = 0; half < 2; half++) PetscCall(CorrectHalf(search, half, count, chosen));
  for (size_t j = 0; j < count; j++) search->error[chosen[j]] = sqrt(search->error[chosen[j]]);
  PetscCall(PetscFree(chosen));
  search->converged = 0;
  while (search->converged < search->wanted &&
         search->error[search->converged] <= search->tolerance)
    search->converged++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves the small problem, and restarts if the basis has no room for a correction of every mode.
 */
static PetscErrorCode Solve(FsDavidson *search)
{
  PetscFunctionBegin;
  FsSubspace *subspace = &search->subspace;
  FsRitz *ritz = &search->ritz;
  FsPool old = search->pool;
  search->pool = NULL;
  FsSubspaceSolve(subspace, &search->pool, search->kept, ritz);
  const size_t used = PetscMax(subspace->sector[0].count, subspace->sector[1].count);
  const size_t needed = 2 / (size_t)subspace->problem->sectors * search->wanted;
  if (ritz->count >= search->wanted && used + needed > subspace->capacity) {
    FsDense *const halves[2][2] = {{ritz->own[0], ritz->own[1]},
                                   {search->previous[0], search->previous[1]}};
    PetscCall(FsSubspaceShrink(subspace, 2, halves));
    FsSubspaceSolve(subspace, &search->pool, search->kept, ritz);
  }
  FsPoolClear(&old);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A converged mode gets no further look until all have converged. It may have changed places with
   another by then, so all are measured once more. */
PetscErrorCode FsDavidsonIterate(FsDavidson *search)
{
  PetscFunctionBegin;
  PetscCall(FsSubspaceExtend(&search->subspace, search->added));
  PetscCall(Solve(search));
  if (search->ritz.count < search->wanted) {
    search->converged = 0;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(Correct(search, PETSC_FALSE));
  if (search->converged == search->wanted) PetscCall(Correct(search, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDavidsonFinish(FsDavidson *search, FsColumns halves[2])
{
  PetscFunctionBegin;
  if (search->converged && search->converged < search->wanted)
    PetscCall(Correct(search, PETSC_TRUE));
  for (int half = 0; half < 2; half++) {
    const FsSector *sector = FsSectorOf(&search->subspace, half);
    halves[half] = (FsColumns){search->converged, sector->image + (size_t)half * search->converged};
    if (search->converged)
      PetscCall(Combine(search, sector->basis, search->ritz.own[half], PETSC_FALSE, halves[half]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
