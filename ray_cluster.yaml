# A Ray cluster on AWS for the gucsat service: a head, and CPU and GPU workers that come and go with the
# work. It is checked against Ray's schema, but has not been launched on a cloud. See docs/service.md.
#
#   ray get-auth-token --generate
#   ray up ray_cluster.yaml          (from the top of the checkout)

cluster_name: gucsat
# `ray up` copies ~/.ray/auth_token to every node, and Ray refuses any caller without it.
auth_mode: token

max_workers: 10
upscaling_speed: 1.0
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    # No searches here: the coordinator has the cores to itself, and this disk holds every result.
    resources: { CPU: 0 }
    node_config:
      InstanceType: m7i.xlarge
      # Ubuntu 24.04 with the NVIDIA driver. All nodes share it, since Ray needs the same Python on each.
      ImageId: &image resolve:ssm:/aws/service/deeplearning/ami/x86_64/base-oss-nvidia-driver-gpu-ubuntu-24.04/latest/ami-id
      BlockDeviceMappings:
        - { DeviceName: /dev/sda1, Ebs: { VolumeSize: 200 } }
  cpu:
    min_workers: 0
    max_workers: 8
    resources: { CPU: 32 }
    node_config:
      InstanceType: c7a.8xlarge
      ImageId: *image
      # Losing a node costs only the seconds of work that it held.
      InstanceMarketOptions: { MarketType: spot }
  gpu:
    min_workers: 0
    max_workers: 2
    # No CPU is offered, so that a CPU job never starts a GPU node.
    resources: { CPU: 0, GPU: 1 }
    node_config:
      InstanceType: g6.xlarge
      ImageId: *image
    worker_setup_commands:
      - ~/env/bin/pip install "$HOME/gucsat[cuda12]"

file_mounts:
  ~/gucsat: .
rsync_exclude: ["**/.git", "**/.venv"]
rsync_filter: [.gitignore]

setup_commands:
  - sudo apt-get -o DPkg::Lock::Timeout=600 update
  - sudo apt-get -o DPkg::Lock::Timeout=600 install -y g++ python3-dev python3-venv
  - python3 -m venv ~/env
  # First in the file, since Ubuntu's .bashrc returns early in a shell that is not interactive.
  - grep -q env/bin ~/.bashrc || sed -i '1i export PATH=$HOME/env/bin:$PATH RAY_USAGE_STATS_ENABLED=0' ~/.bashrc
  # Ray is pinned, since a node that starts next week must match the head.
  - ~/env/bin/pip install "$HOME/gucsat[service]" "ray[default]==2.61.0"
head_setup_commands:
  - ~/env/bin/pip install boto3
worker_setup_commands: []

head_start_ray_commands:
  - gucsat shutdown || true
  - ray stop
  - ulimit -n 65536; ray start --head --port=6379 --dashboard-host=127.0.0.1 --autoscaling-config=~/ray_bootstrap_config.yaml
  - gucsat serve --address auto --port 8642
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379
