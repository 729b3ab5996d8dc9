! The caller's own MPI as volfrac's exchange.
module volfrac_mpi
  use, intrinsic :: iso_c_binding
  use mpi
  use volfrac
  implicit none
  private
  public :: volfrac_mesh_set_mpi

contains

  ! Calls `volfrac_mesh_set_ranks` with MPI as the exchange. With `mpi_f08`, pass `communicator%mpi_val`.
  integer function volfrac_mesh_set_mpi(mesh, communicator, shared) result(status)
    type(volfrac_mesh), intent(inout) :: mesh
    integer, intent(in) :: communicator
    integer, intent(in), optional :: shared(:, :)
    integer :: rank, size, error
    logical :: is_inter
    ! An intercommunicator exchanges with a group other than its own. It is given no ranks, and refused.
    rank = 0
    size = 0
    is_inter = .true.
    if (communicator /= mpi_comm_null) call mpi_comm_test_inter(communicator, is_inter, error)
    if (.not. is_inter) then
      call mpi_comm_rank(communicator, rank, error)
      call mpi_comm_size(communicator, size, error)
    end if
    status = volfrac_mesh_set_ranks(mesh, exchange, transfer(int(communicator, c_intptr_t), c_null_ptr), &
        rank, size, shared)
  end function

  integer(c_int) function exchange(context, sent, sent_counts, sent_starts, received, received_counts, &
      received_starts) bind(c, name="volfrac_fortran_exchange")
    type(c_ptr), value :: context
    integer(c_int8_t), intent(in) :: sent(*)
    integer(c_int8_t), intent(inout) :: received(*)
    integer(c_int), intent(in) :: sent_counts(*), sent_starts(*), received_counts(*), received_starts(*)
    call mpi_alltoallv(sent, sent_counts, sent_starts, mpi_byte, received, received_counts, received_starts, &
        mpi_byte, int(transfer(context, 0_c_intptr_t)), exchange)
  end function
end module
