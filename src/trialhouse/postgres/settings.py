"""Settings for a new private server. They go into its postgresql.conf, where they can be edited."""

import os


def warehouse_settings() -> dict[str, str]:
    """Few sessions, large writes and no replica. Commits stay durable."""
    memory_mb = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2**20

    def share(divisor: int, least: int, most: int) -> str:
        return f"{min(max(memory_mb // divisor, least), most)}MB"

    return {
        "shared_buffers": share(8, 128, 2048),
        "work_mem": share(128, 16, 128),
        "maintenance_work_mem": share(32, 64, 512),
        "temp_buffers": share(128, 8, 128),
        "effective_cache_size": share(2, 512, 65536),
        "random_page_cost": "1.1",
        # Compiling a model's long expressions takes longer than running them.
        "jit": "off",
        # A table that is created and filled in one transaction is then written only once.
        "wal_level": "minimal",
        "max_wal_senders": "0",
        "max_wal_size": "4GB",
        "checkpoint_timeout": "15min",
        "max_locks_per_transaction": "256",
        # A killed command's query ends too, and frees its locks.
        "client_connection_check_interval": "1s",
        # Containers give /dev/shm 64 MB, which one parallel hash join can exceed.
        "min_dynamic_shared_memory": share(32, 32, 256),
        "timezone": "UTC",
        "log_timezone": "UTC",
        # Statements and their details can quote subjects' data.
        "log_min_error_statement": "panic",
        "log_error_verbosity": "terse",
    }
