"""Making a run's outputs from its inputs. Each job is what one algorithm does, without QGIS."""
