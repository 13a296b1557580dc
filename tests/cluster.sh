#!/bin/bash
# Runs the recipes of docs/parallel.md, as written there, against a real sshd and a real Slurm of one node.
#
# Usage: tests/cluster.sh DAGASP
#
# The services run in namespaces of their own, with no network but a private loopback. So their ports are always free,
# and the kernel ends them all with this script. It needs no root where users may make user namespaces.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

readonly SSH_PORT=2222 MAX_ARRAY_SIZE=65 TIME_LIMIT=600

fail() {
    echo "cluster.sh: $*" >&2
    exit 1
}

step() { printf '\n== %s (at %d s)\n' "$1" "$SECONDS"; }

# Repeats a command until it succeeds.
await() {
    local deadline=$((SECONDS + 90))
    until "$@" > /dev/null 2>&1; do
        ((SECONDS < deadline)) || fail "gave up waiting for: $*"
        sleep 0.2
    done
}

# The outside: a temporary folder and the namespaces.

require_packages() {
    local need missing=()
    for need in munged:munge slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client sshd:openssh-server \
        ssh:openssh-client parallel:parallel rsync:rsync ip:iproute2 unshare:util-linux mount:mount; do
        command -v "${need%:*}" > /dev/null || missing+=("${need#*:}")
    done
    ((${#missing[@]} == 0)) || fail "these Debian packages are missing: ${missing[*]}"
}

clean_up() {
    local status=$?
    trap '' HUP INT TERM
    if [ -n "${sandbox-}" ]; then
        # The end of its first process ends a PID namespace, and unshare waits for that.
        local first=
        read -r first 2> /dev/null < "/proc/$sandbox/task/$sandbox/children" || true
        kill -KILL "${first:-$sandbox}" 2> /dev/null || true
        wait "$sandbox" 2> /dev/null || true
    fi
    ((status == 0 || status > 128)) || tail -n 15 "$top"/log/* >&2 2> /dev/null || true
    rm -rf "$top"
}

outside() {
    [[ $# = 1 && -f $1 && -x $1 ]] || fail "usage: tests/cluster.sh DAGASP, the path of the binary"
    require_packages
    # As an ordinary user, sshd and slurmd switch to no other, which a user namespace would refuse.
    local status=0 root unshare=(unshare --map-user=1000 --map-group=1000 --keep-caps --net --uts --ipc --pid
        --mount-proc --kill-child)
    "${unshare[@]}" true || fail "cannot make namespaces; allow user namespaces, or run as root"

    root=$(dirname "$(realpath "$0")")/..
    top=$(mktemp -d)
    trap clean_up EXIT
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 143' TERM
    mkdir "$top"/{bin,etc,home,log,state,tmp}
    cp "$1" "$top/dagasp"
    cp "$root/docs/parallel.md" "$root/instances/dags.aspif" "$top"

    setpriv --pdeathsig KILL "${unshare[@]}" env -i PATH="$top/bin:$PATH" HOME="$top/home" TMPDIR="$top/tmp" \
        USER=tester SHELL=/bin/bash CLUSTER_TOP="$top" timeout "$TIME_LIMIT" bash "$0" < /dev/null &
    sandbox=$!
    wait "$sandbox" || status=$?
    sandbox=
    ((status != 124)) || fail "not done after $TIME_LIMIT s"
    exit "$status"
}

# The services.

# sshd takes the home folder from the password file, so this namespace sees one of its own in that place.
isolate() {
    echo "tester:x:1000:1000::$HOME:/bin/bash" > "$top/etc/passwd"
    echo "nobody:x:65534:65534::/nonexistent:/bin/false" >> "$top/etc/passwd"
    mount --no-mtab --bind "$top/etc/passwd" /etc/passwd
    hostname localhost
    ip link set lo up
    # Slurm resolves names with AI_ADDRCONFIG, for which 127.0.0.1 alone is no IPv4 address.
    ip address add 127.0.0.2/8 dev lo
}

serve() {
    setpriv --inh-caps=-all --ambient-caps=-all "$@" > "$top/log/${1##*/}" 2>&1 &
    # A recipe's `wait` must not wait for it.
    disown
}

start_sshd() {
    ssh-keygen -q -t ed25519 -N '' -f "$top/etc/host_key"
    ssh-keygen -q -t ed25519 -N '' -f "$top/etc/user_key"
    echo "[127.0.0.1]:$SSH_PORT $(cat "$top/etc/host_key.pub")" > "$top/etc/known_hosts"
    cat > "$top/etc/sshd_config" << EOF
ListenAddress 127.0.0.1:$SSH_PORT
HostKey $top/etc/host_key
AuthorizedKeysFile $top/etc/user_key.pub
AuthenticationMethods publickey
StrictModes no
PidFile none
SetEnv PATH=$PATH TMPDIR=$TMPDIR
EOF
    # Each host name in a recipe stands for this sshd.
    cat > "$top/etc/ssh_config" << EOF
HostName 127.0.0.1
Port $SSH_PORT
IdentityFile $top/etc/user_key
UserKnownHostsFile $top/etc/known_hosts
BatchMode yes
KexAlgorithms curve25519-sha256
EOF
    printf '#!/bin/sh\nexec %s -F %s "$@"\n' "$(command -v ssh)" "$top/etc/ssh_config" > "$top/bin/ssh"
    chmod +x "$top/bin/ssh"
    serve "$(command -v sshd)" -D -e -f "$top/etc/sshd_config"
    await ssh node1 true
}

is_node_idle() { [ "$(sinfo --noheader --format=%t)" = idle ]; }

start_slurm() {
    local socket=$top/state/munge.socket
    mungekey --create --keyfile="$top/etc/munge.key"
    # Without --force, munged wants its socket in a folder that is open to all users.
    serve munged --foreground --force --socket="$socket" --key-file="$top/etc/munge.key" \
        --pid-file="$top/state/munged.pid" --seed-file="$top/state/munged.seed"
    await munge --no-input --socket="$socket"

    export SLURM_CONF=$top/etc/slurm.conf
    cat > "$SLURM_CONF" << EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=tester
SlurmdUser=tester
AuthInfo=socket=$socket
StateSaveLocation=$top/state
SlurmdSpoolDir=$top/state
SlurmctldPidFile=$top/state/slurmctld.pid
SlurmdPidFile=$top/state/slurmd.pid
TmpFS=$TMPDIR
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=$MAX_ARRAY_SIZE
# More processors than there may be, as Slurm starts jobs in rounds of about a second.
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=32
PartitionName=all Nodes=ALL Default=YES
EOF
    serve slurmctld -D
    serve slurmd -D
    await is_node_idle
}

# Jobs to kill.

# The dagasp of the recipes is the real one. But once for each file hold/CUBE, it waits for input until it is killed.
install_dagasp() {
    mkfifo "$top/silence"
    cat > "$top/bin/dagasp" << EOF
#!/bin/bash
for argument; do
    if [[ \$argument = --cube=* ]] && rm "$top/hold/\${argument#*=}" 2> /dev/null; then
        echo "\$\$ \${SLURM_ARRAY_JOB_ID-}_\${SLURM_ARRAY_TASK_ID-}" > "$top/held/\${argument#*=}"
        exec "$top/dagasp" "\${@:1:\$#-1}" <> "$top/silence"
    fi
done
exec "$top/dagasp" "\$@"
EOF
    chmod +x "$top/bin/dagasp"
}

# Ways to lose a job, given its process and its name in Slurm.
kill_process() { kill -KILL "$1"; }
interrupt_process() { kill -TERM "$1"; }
cancel_job() { scancel "$2"; }
drop_connection() {
    local process=$1
    until [[ $(< "/proc/$process/comm") = sshd* ]]; do
        process=$(awk '/^PPid:/ { print $2 }' "/proc/$process/status")
    done
    kill -KILL "$process"
}

# lose WAY CUBE: ends the next job on that cube.
lose() {
    touch "$top/hold/$2"
    (
        await test -s "$top/held/$2"
        read -r process job < "$top/held/$2"
        await test "/proc/$process/exe" -ef "$top/dagasp"
        sleep 0.5
        "$1" "$process" "$job"
    ) &
    killers+=($!)
}

# Two cubes that differ only in their last decision. If both are lost, merge asks for their parent.
siblings() { grep -F "$(sed 's/.$//' cubes | sort | uniq -d | sed -n 1p)" cubes; }

# The recipes.

# block SECTION N: the Nth fenced block under that heading, with the task at hand in the place of listing.
block() {
    awk -v heading="### $1" -v wanted="$2" '
        /^```/ { fenced = !fenced; if (fenced && here) number++; next }
        !fenced && /^#/ { here = $0 == heading }
        fenced && here && number == wanted' "$top/parallel.md" | sed "s/dagasp 0 -q/dagasp $task/" | grep . ||
        fail "docs/parallel.md has no block $2 under '$1'"
}

# run SECTION N: runs the commands of a block in this shell, and leaves their output in a file and the last exit code.
run() {
    local commands
    commands=$(block "$@" | sed -n 's/^\$ //p')
    echo "$1, block $2"
    set +e +o pipefail
    eval "$commands" > "$top/log/recipe" 2>&1
    code=$?
    set -e -o pipefail
}

# succeeds SECTION N: the block ends with a complete result, and prints what the page says.
succeeds() {
    local expected line
    run "$@"
    expected=$(block "$@" | grep -v '^\$ ') || fail "block $2 under '$1' shows no result"
    while IFS= read -r line; do
        grep -qFx -- "$line" "$top/log/recipe" || fail "the output has no line '$line'"
    done <<< "$expected"
    ((code == 30)) || fail "exit code $code, not 30"
}

# loses SECTION N CUBE...: the block ends with a lower bound, and asks for just these cubes.
loses() {
    local killer asked
    run "$1" "$2"
    for killer in "${killers[@]}"; do
        wait "$killer" || fail "a job was not killed"
    done
    killers=()
    asked=$(sed -n 's/^Run again: //p' "$top/log/recipe" | sort)
    [ "$asked" = "$(printf '%s\n' "${@:3}" | sort)" ] || fail "merge should ask for ${*:3}"
    grep -qx 'Models *: [0-9]*+' "$top/log/recipe" || fail "the number of models is not marked as a lower bound"
    ((code == 10)) || fail "exit code $code, not 10"
}

# begin TITLE [PARTS]: enters a new folder with the program, its cubes and job.sh. It is not the hosts' home.
begin() {
    step "$1: dagasp $task"
    cd "$(mktemp -d)"
    rm -rf "${HOME:?}"/* "$top"/{hold,held}
    mkdir instances "$top"/{hold,held}
    cp "$top/dags.aspif" instances
    dagasp split --parts="${2:-64}" instances/dags.aspif > cubes
    block Slurm 1 > job.sh
}

# recovers SECTION N WAY WAY: loses three jobs of a block, and one of the next, which mends the run at the second try.
recovers() {
    local pair parent other
    begin "$1, with jobs killed" 8
    mapfile -t pair < <(siblings)
    ((${#pair[@]} == 2)) || fail "no two cubes are siblings"
    parent=${pair[0]%.*}
    other=$(grep -vF -m 1 "${parent%.*}" cubes)
    lose kill_process "${pair[0]}"
    lose kill_process "${pair[1]}"
    lose "$3" "$other"
    loses "$1" "$2" "$parent" "$other"
    rm "$top/held/$other"
    lose "$4" "$other"
    loses "$1" $(($2 + 1)) "$other"
    succeeds "$1" $(($2 + 1))
    # With nothing lost, it changes nothing.
    succeeds "$1" $(($2 + 1))
}

inside() {
    local array
    top=$CLUSTER_TOP killers=()
    step Services
    isolate
    install_dagasp
    start_sshd
    start_slurm
    ss --no-header --listening --tcp --udp --numeric | awk '{ print $5 }' > "$top/log/listeners"
    ! grep -v '^127\.0\.0\.1:' "$top/log/listeners" || fail "a service listens beyond 127.0.0.1"

    for task in '0 -q' count; do
        begin "GNU parallel"
        succeeds "GNU parallel" 1
        succeeds "GNU parallel" 2

        begin "GNU parallel over ssh"
        succeeds "GNU parallel over ssh" 1
        recovers "GNU parallel over ssh" 1 interrupt_process drop_connection

        begin Slurm
        succeeds Slurm 2
        array=$(sed -n 's/^Submitted batch job //p' "$top/log/recipe")
        [ "$(squeue --noheader --jobs="$array" --states=all --format=%T | sort -u)" = COMPLETED ] ||
            fail "Slurm takes a finished job for a failure"
        recovers Slurm 2 cancel_job interrupt_process
    done

    task='0 -q'
    begin "Slurm, with more cubes than an array takes" "$MAX_ARRAY_SIZE"
    run Slurm 2
    grep -q 'Invalid job array specification' "$top/log/recipe" || fail "Slurm took an array that is too large"
    succeeds Slurm 4
    step Passed
}

if [ -n "${CLUSTER_TOP-}" ]; then inside; else outside "$@"; fi
