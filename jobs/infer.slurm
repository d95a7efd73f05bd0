#!/bin/bash
# One run that requeues itself until it ends. Edit down to the line, then: sbatch infer.slurm
#SBATCH --job-name=qis
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

data=${DATA:-data.csv}
options=()                   # such as (--beta 0.5 --method qis)
launcher=${LAUNCHER:-mpirun} # or: srun --mpi=pmix
margin=${MARGIN:-180}        # seconds before the limit at which it stops; at most half of the job's time
qis=${QIS:-qis}
# module load openmpi
# ---------------------------------------------------------------------------------------------------------

run=${data%.*}.run.h5
result=${data%.*}.result.csv
read -ra launch <<<"$launcher"
(($#)) || set -- infer "$data" "${options[@]}" # fit.slurm gives a command of its own

# ELPA's threads are an option of its own. Since 22.05, srun does not inherit --cpus-per-task.
threads=${SLURM_CPUS_PER_TASK:-1}
export OMP_NUM_THREADS=$threads OPENBLAS_NUM_THREADS=$threads MKL_NUM_THREADS=$threads
export ELPA_DEFAULT_omp_threads=$threads SRUN_CPUS_PER_TASK=$threads
if ((threads > 1)); then # Open MPI's mpirun might bind all threads of a rank to one core
    export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
fi
export SLURM_KILL_BAD_EXIT=1 # as srun --kill-on-bad-exit: no task waits for one that has stopped

shown() {
    "$qis" show "$run" 2>/dev/null | sed -n "s/^# $1: //p"
}

# Nothing if the job has no limit. SLURM_JOB_END_TIME exists only from 23.02.
seconds_left() {
    if [[ ${SLURM_JOB_END_TIME:-0} -gt 0 ]]; then
        echo $((SLURM_JOB_END_TIME - $(date +%s)))
    elif [[ $(squeue -h -j "$this_job" -o %L) =~ ^(([0-9]+)-)?(([0-9]+):)?([0-9]+):([0-9]+)$ ]]; then
        local part=("${BASH_REMATCH[@]}")
        echo $((((10#0${part[2]} * 24 + 10#0${part[4]}) * 60 + 10#${part[5]}) * 60 + 10#${part[6]}))
    fi
}

# An array's last task has the number of the whole array, which would stand for all of its tasks.
this_job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
left=$(seconds_left)
if [[ -z $left ]]; then
    echo "Slurm tells no time limit, so the run does not stop for one." >&2
elif [[ " $* " != *" --wall-time"[\ =]* ]]; then
    set -- "$@" --wall-time $((left > 2 * margin ? left - margin : left / 2))
fi
before=$(shown all_evaluations)

# Some launchers die of USR1, so it is passed on as a stop file. A shell runs its traps only while it waits.
rm -f "$run.stop"
was_warned=
trap 'was_warned=yes; : >"$run.stop"' USR1
"${launch[@]}" "$qis" "$@" -o "$run" --resume >"$result.part" </dev/null &
job=$!
while
    wait "$job"
    code=$?
    kill -0 "$job" 2>/dev/null
do :; done
if [[ $was_warned && $code -gt 128 ]]; then
    wait "$job" # the signal may have cut the last wait short
    code=$?
fi

# The launcher has died, or has killed tasks that were ending anyway. The run file tells how far the run got.
if ((code > 128)); then
    : >"$run.stop"
    for _ in {1..150}; do
        if [[ ! -e $run.lock ]] || flock -n "$run.lock" true 2>/dev/null; then
            break
        fi
        sleep 0.2
    done
    case $(shown status) in
    interrupted) code=75 ;;
    running) [[ $was_warned || $(kill -l "$code" 2>/dev/null) == USR1 ]] && code=75 ;;
    converged | boundary | stalled | max-iterations | infeasible)
        "$qis" resume "$run" >"$result.part"
        code=$?
        ;;
    esac
fi
rm -f "$run.stop"
# After a signal, MPICH's launcher exits with 0 whatever its tasks have.
if [[ $code == 0 && $(shown status) == interrupted ]]; then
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
    scontrol requeue "$this_job"
fi
exit "$code"
