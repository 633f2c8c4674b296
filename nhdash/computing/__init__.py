"""What any numerical work needs: compiling, long work, threads and the disk cache. No physics."""
