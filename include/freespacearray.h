/* freespace on plain arrays: the convolution φ = U ∗ ρ in unbounded space, with no PETSc or MPI
   header.

     FreeSpacePlan plan;
     FreeSpacePlanCreate(3, sizes, spacing, "-mat_freespace_kernel yukawa", &plan);
     FreeSpacePlanApply(plan, rho, phi, NULL);
     FreeSpacePlanDestroy(&plan);

   The first index runs fastest: node (i, j, k) is entry i + sizes[0] (j + sizes[1] k).

   Functions return zero on success. Otherwise they return one of PETSc's error codes, print
   nothing, and leave a message for FreeSpaceGetErrorMessage(). They never end the process, and
   leave its signal handlers alone. Calls from several threads take turns.

   The first plan starts MPI and PETSc if the program has not. A program that starts either itself
   must do so before its first plan. */
#ifndef FREESPACEARRAY_H
#define FREESPACEARRAY_H

#if defined(__cplusplus)
  #define FREESPACE_ARRAY_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define FREESPACE_ARRAY_EXTERN extern __attribute__((visibility("default")))
#endif

/* A grid, a kernel and the transforms for them, to be applied to any number of densities. */
typedef struct FreeSpacePlanData *FreeSpacePlan;

/* Not collective. Creates a plan that runs in this process alone, and does all of its set-up.

   dim      the number of axes: 1, 2 or 3
   sizes    the nodes on each axis
   spacing  the distance between nodes on each axis
   options  any of the operator's -mat_freespace_… options, written as on a command line, or NULL
            for Poisson's kernel. They belong to this plan: PETSc's global options neither affect it
            nor gain them. An unknown one is an error.
   plan     the new plan, or NULL after an error */
FREESPACE_ARRAY_EXTERN int FreeSpacePlanCreate(int dim, const int sizes[], const double spacing[],
                                               const char options[], FreeSpacePlan *plan);

/* Collective on the MPI_Comm `comm`. Creates a plan for arrays that are spread over its ranks. This
   is a macro, so that only its callers need mpi.h.

   start    the global index, from 0, of this rank's first node on each axis
   count    this rank's nodes on each axis; its arrays hold that box alone, with no ghost nodes

   The other arguments are those of FreeSpacePlanCreate(), and the same on every rank. The boxes
   must cover the grid without overlap, in any arrangement, and may be empty. Boxes that come from
   cutting each axis, in any order of the ranks, are used in place; others cost a redistribution in
   each call. An error in any rank's arguments is returned on all. */
#define FreeSpacePlanCreateMPI(comm, dim, sizes, spacing, start, count, options, plan)             \
  FreeSpacePlanCreateMPIFortran((int)MPI_Comm_c2f(comm), dim, sizes, spacing, start, count,        \
                                options, plan)

/* The same, for the integer handle that Fortran has of a communicator. */
FREESPACE_ARRAY_EXTERN int FreeSpacePlanCreateMPIFortran(int comm, int dim, const int sizes[],
                                                         const double spacing[], const int start[],
                                                         const int count[], const char options[],
                                                         FreeSpacePlan *plan);

/* Collective on the plan's ranks. Computes φ = U ∗ ρ, which includes the cell volume, and ∇φ.

   rho       the density at this rank's n nodes; NaN or infinity in it is an error
   phi       room for n values, or NULL
   gradient  room for dim × n values, or NULL: all of ∂φ/∂x, then ∂φ/∂y, then ∂φ/∂z

   The arrays must not overlap. All ranks that have nodes must ask for the same outputs. */
FREESPACE_ARRAY_EXTERN int FreeSpacePlanApply(FreeSpacePlan plan, const double rho[], double phi[],
                                              double gradient[]);

/* Collective on the plan's ranks. Frees the plan and sets it to NULL. A NULL plan is left alone. */
FREESPACE_ARRAY_EXTERN int FreeSpacePlanDestroy(FreeSpacePlan *plan);

/* Not collective. The message of this thread's last failure, or "" if it has had none. The next
   failure overwrites it. */
FREESPACE_ARRAY_EXTERN const char *FreeSpaceGetErrorMessage(void);

#endif
