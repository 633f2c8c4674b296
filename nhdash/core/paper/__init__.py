"""The paper's own methods, and the measurements that answer its open questions."""
