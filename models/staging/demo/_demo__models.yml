models:
  - name: demo_person_log
    description: >
      One row per change to a person in a made-up system. It stands for a model of your own project,
      and exists only in the demo.
