#!/bin/bash
# One run that requeues itself until it ends. Edit down to the line, then: sbatch infer.slurm
#SBATCH --job-name=qis
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --requeue
#SBATCH --open-mode=append

data=${DATA:-data.csv}
options=()                   # such as (--beta 0.5 --method qis)
launcher=${LAUNCHER:-mpirun} # or: srun --mpi=pmix
qis=${QIS:-qis}
# module load openmpi
# ---------------------------------------------------------------------------------------------------------

run=${data%.*}.run.h5
result=${data%.*}.result.csv
read -ra launch <<<"$launcher"
(($#)) || set -- infer "$data" "${options[@]}" # fit.slurm gives a command of its own

shown() {
    "$qis" show "$run" 2>/dev/null | sed -n "s/^# $1: //p"
}
before=$(shown all_evaluations)

# A shell runs its traps only while it waits, so the job goes to the background. Both launchers pass USR1 on.
"${launch[@]}" "$qis" "$@" -o "$run" --resume >"$result.part" </dev/null &
job=$!
was_warned=
trap 'was_warned=yes; kill -USR1 "$job"' USR1
wait "$job"
code=$?
if [[ $was_warned ]]; then
    trap '' USR1
    wait "$job"
    code=$?
fi

# Within an eigensolver only rank 0 can stop in order, and srun then reports that it has killed the others.
if [[ $was_warned && $code -gt 128 && $(shown status) == interrupted ]]; then
    code=75
fi
if [[ $code == [034] ]]; then
    mv "$result.part" "$result"
    exit "$code"
fi
rm -f "$result.part"
if [[ $code == 75 && $(shown all_evaluations) == "$before" ]]; then
    echo "Not one evaluation was finished, so the job is not requeued. Give it more time or ranks: see qis plan." >&2
elif [[ $code == 75 ]]; then
    # An array's last task has the number of the whole array, all of which would be requeued.
    scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
fi
exit "$code"
